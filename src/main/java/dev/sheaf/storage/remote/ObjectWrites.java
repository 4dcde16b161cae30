package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.cache.StoredSegment;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** The changes to the files in folders, by a process that keeps those folders' listings in memory. */
final class ObjectWrites {
    /** What keeps two writers apart. */
    interface Guard {
        /** For files that no commit lists yet. */
        Guard NONE = new Guard() {
            @Override
            public void requireNotOvertaken() {}

            @Override
            public void confirm() {}
        };

        /** It asks nothing of the store. */
        void requireNotOvertaken();

        /** Called after a write, before anyone is told. */
        void confirm();
    }

    /** A small file whose write failed, and may yet arrive. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared by content.
    private record Unsettled(String key, byte[] content) {}

    private final ObjectStore store;
    private final SegmentCache cache;
    private final Collector collector;
    private final SmallFiles smallFiles;
    private final Guard guard;
    private final Predicate<String> folderExists;

    /** At most one for a folder, by its prefix. */
    private final Map<String, Unsettled> unsettled = new ConcurrentHashMap<>();

    /** @param folderExists takes a folder's id */
    ObjectWrites(
            ObjectStore store,
            SegmentCache cache,
            Collector collector,
            SmallFiles smallFiles,
            Guard guard,
            Predicate<String> folderExists) {
        this.store = store;
        this.cache = cache;
        this.collector = collector;
        this.smallFiles = smallFiles;
        this.guard = guard;
        this.folderExists = folderExists;
    }

    void refresh(ObjectFolder folder) {
        Set<String> going = collector.waiting();
        for (ObjectStore.Item item : store.list(folder.prefix(), "")) {
            if (!going.contains(item.key())
                    && !collector.isWaiting(item.key())
                    && folder.sizeOf(item.key()) == ObjectFolder.UNCERTAIN) {
                record(folder, item.key(), item.bytes());
            }
        }
    }

    Optional<byte[]> read(String key) {
        return smallFiles.get(key).or(() -> {
            Optional<byte[]> content = store.get(key);
            content.ifPresent(bytes -> smallFiles.put(key, bytes));
            return content;
        });
    }

    boolean remembers(String key) {
        return smallFiles.get(key).isPresent();
    }

    /** Writes the first files of a folder that is not yet listed. */
    void fill(ObjectFolder folder, Map<String, byte[]> files) {
        Parallel.forEach(List.copyOf(files.entrySet()), file -> {
            String key = folder.keyOf(Path.of(file.getKey()));
            folder.put(key, file.getValue().length);
            store.put(key, file.getValue());
            smallFiles.put(key, file.getValue());
        });
    }

    void deleteFile(ObjectFolder folder, Path name) {
        folder.remove(name).forEach(this::discard);
    }

    /** For a folder that is no longer listed. */
    void deleteAll(ObjectFolder folder) {
        Unsettled open = unsettled.remove(folder.prefix());
        if (open != null) {
            discard(open.key());
        }
        folder.removeAll().forEach(this::discard);
    }

    boolean commit(ObjectFolder folder, String key, byte[] content) {
        settle(folder);
        boolean created;
        try {
            created = create(folder, key, content);
        } catch (SheafException e) {
            unsettled.put(folder.prefix(), new Unsettled(key, content));
            throw e;
        }
        guard.confirm();
        return created;
    }

    /** Completes a commit that failed, so that a listing can tell the truth about it. */
    void settle(ObjectFolder folder) {
        guard.requireNotOvertaken();
        Unsettled open = unsettled.get(folder.prefix());
        if (open != null) {
            create(folder, open.key(), open.content());
            unsettled.remove(folder.prefix(), open);
        }
    }

    /** Writes an object whose key is this writer's alone. */
    void append(ObjectFolder folder, String key, byte[] content) {
        guard.requireNotOvertaken();
        long bytes = ObjectFolder.UNCERTAIN;
        try {
            store.put(key, content);
            guard.confirm();
            bytes = content.length;
        } finally {
            record(folder, key, bytes);
        }
    }

    /** No commit lists it yet, so it needs no fence. */
    void upload(ObjectFolder folder, String key, Path file) {
        guard.requireNotOvertaken();
        long bytes = ObjectFolder.UNCERTAIN;
        try {
            StoredSegment.upload(store, key, file);
            bytes = file.toFile().length();
        } finally {
            record(folder, key + StoredSegment.MAP_SUFFIX, ObjectFolder.UNCERTAIN);
            record(folder, key, bytes);
        }
    }

    void record(ObjectFolder folder, String key, long bytes) {
        folder.put(key, bytes);
        if (!folderExists.test(ObjectFolder.idOf(key).orElseThrow())) {
            // It was deleted while this was on its way.
            folder.removeAll().forEach(this::discard);
        }
    }

    private boolean create(ObjectFolder folder, String key, byte[] content) {
        boolean created = folder.sizeOf(key) == ObjectFolder.UNCERTAIN && store.create(key, content);
        if (created) {
            smallFiles.put(key, content);
            record(folder, key, content.length);
        } else {
            refresh(folder);
        }
        return created;
    }

    private void discard(String key) {
        smallFiles.remove(key);
        cache.forget(key);
        collector.discard(key);
    }
}
