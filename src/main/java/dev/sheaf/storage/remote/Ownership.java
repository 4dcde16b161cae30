package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.cache.StoredSegment;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The changes that a store's one writer makes. It lists the store once, and from then on knows what is there. */
final class Ownership implements Folders, AutoCloseable {

    /** A small file whose write failed, and may yet arrive. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared by content.
    private record Unsettled(String key, byte[] content) {}

    private final ObjectStore store;
    private final SegmentCache cache;
    private final Fence fence;
    private final Collector collector;
    private final FolderTable table;
    private final Lease lease;
    private final SmallFiles smallFiles = new SmallFiles();
    private final Map<String, ObjectFolder> folders = new ConcurrentHashMap<>();

    /** At most one for a folder, by its prefix. */
    private final Map<String, Unsettled> unsettled = new ConcurrentHashMap<>();

    Ownership(ObjectStore store, SegmentCache cache, RemoteOptions options) {
        this.store = store;
        this.cache = cache;
        fence = Fence.raise(store, options.lease());
        collector = new Collector(store, options.deleteDelay(), cache::dependsOn);
        try {
            table = FolderTable.takeOver(store, fence, collector::discard);
            survey();
            List<ObjectStore.Upload> uploads = earlierUploads();
            // Its first look shows that there was no later server, whose uploads those could have been.
            lease = new Lease(store, fence, options.lease());
            collector.abort(uploads);
        } catch (RuntimeException e) {
            collector.close();
            throw e;
        }
    }

    private void survey() {
        table.ids().values().forEach(id -> folders.put(id, new ObjectFolder(id)));
        var kept = new ArrayList<ObjectStore.Item>();
        for (ObjectStore.Item item : store.list(ObjectFolder.DATA, "")) {
            String id = ObjectFolder.idOf(item.key()).orElse("");
            ObjectFolder folder = folders.get(id);
            if (folder != null) {
                folder.put(item.key(), item.bytes());
                kept.add(item);
            } else if (ObjectFolder.isBefore(id, fence.epoch())) {
                collector.discard(item.key());
            }
        }
        cache.keepOnly(kept.stream().map(ObjectStore.Item::key).toList());
        Parallel.forEach(
                SmallFiles.thatFit(
                        kept.stream().filter(ObjectFolder::isSmallFile).toList()),
                item -> read(item.key()));
    }

    private List<ObjectStore.Upload> earlierUploads() {
        try {
            return store.unfinishedUploads().stream()
                    .filter(upload -> ObjectFolder.idOf(upload.key()).isPresent())
                    .toList();
        } catch (SheafException e) {
            LoggerFactory.getLogger(Ownership.class).warn("Unfinished uploads cannot be found. {}", e.getMessage());
            return List.of();
        }
    }

    Lease lease() {
        return lease;
    }

    @Override
    public SortedMap<Path, String> ids() {
        return table.ids();
    }

    @Override
    public @Nullable ObjectFolder find(Path folder) {
        String id = table.ids().get(folder);
        return id == null ? null : folders.get(id);
    }

    @Override
    public void refresh(ObjectFolder folder) {
        Set<String> going = collector.waiting();
        for (ObjectStore.Item item : store.list(folder.prefix(), "")) {
            if (!going.contains(item.key())
                    && !collector.isWaiting(item.key())
                    && folder.sizeOf(item.key()) == ObjectFolder.UNCERTAIN) {
                record(folder, item.key(), item.bytes());
            }
        }
    }

    @Override
    public Optional<byte[]> read(String key) {
        return smallFiles.get(key).or(() -> {
            Optional<byte[]> content = store.get(key);
            content.ifPresent(bytes -> smallFiles.put(key, bytes));
            return content;
        });
    }

    @Override
    public void ruleOutTakeover() {
        fence.confirmNow();
    }

    boolean remembers(String key) {
        return smallFiles.get(key).isPresent();
    }

    synchronized boolean createFolder(Path path, Map<String, byte[]> files) {
        if (table.ids().containsKey(path)) {
            return false;
        }
        fence.requireNotOvertaken();
        String id = ObjectFolder.newId(fence.epoch(), path);
        var folder = new ObjectFolder(id);
        folders.put(id, folder);

        try {
            Parallel.forEach(List.copyOf(files.entrySet()), file -> {
                String key = folder.keyOf(Path.of(file.getKey()));
                folder.put(key, file.getValue().length);
                store.put(key, file.getValue());
                smallFiles.put(key, file.getValue());
            });

            table.change(ids -> ids.put(path, id));
        } finally {
            discardUnlisted();
        }
        return true;
    }

    synchronized void deleteFolder(Path path) {
        fence.requireNotOvertaken();
        table.change(ids -> ids.keySet().removeIf(folder -> folder.startsWith(path)));
        discardUnlisted();
    }

    void deleteFile(ObjectFolder folder, Path name) {
        folder.remove(name).forEach(this::discard);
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
        confirm();
        return created;
    }

    /** Completes a commit that failed, so that a listing can tell the truth about it. */
    void settle(ObjectFolder folder) {
        fence.requireNotOvertaken();
        Unsettled open = unsettled.get(folder.prefix());
        if (open != null) {
            create(folder, open.key(), open.content());
            unsettled.remove(folder.prefix(), open);
        }
    }

    /** Writes an object whose key is this server's alone. */
    void append(ObjectFolder folder, String key, byte[] content) {
        fence.requireNotOvertaken();
        long bytes = ObjectFolder.UNCERTAIN;
        try {
            store.put(key, content);
            confirm();
            bytes = content.length;
        } finally {
            record(folder, key, bytes);
        }
    }

    /** No commit lists it yet, so it needs no fence. */
    void upload(ObjectFolder folder, String key, Path file) {
        fence.requireNotOvertaken();
        long bytes = ObjectFolder.UNCERTAIN;
        try {
            StoredSegment.upload(store, key, file);
            bytes = file.toFile().length();
        } finally {
            record(folder, key + StoredSegment.MAP_SUFFIX, ObjectFolder.UNCERTAIN);
            record(folder, key, bytes);
        }
    }

    void collectGarbage() {
        collector.collectAll();
    }

    void requireWritable() {
        fence.requireNotOvertaken();
        cache.requireWritable();
        store.put("trial", new byte[0]);
        fence.confirmNow();
    }

    void record(ObjectFolder folder, String key, long bytes) {
        folder.put(key, bytes);
        if (!folders.containsKey(ObjectFolder.idOf(key).orElseThrow())) {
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

    private void confirm() {
        if (table.isInDoubt()) {
            undoFailedChange();
        }
        fence.confirm();
    }

    /** A restart must not find the folder of an acknowledged write deleted, by a change that was reported as failed. */
    private synchronized void undoFailedChange() {
        if (table.isInDoubt()) {
            table.change(_ -> {});
            discardUnlisted();
        }
    }

    private void discardUnlisted() {
        if (table.isInDoubt()) {
            return;
        }
        var listed = new HashSet<>(table.ids().values());
        for (String id : List.copyOf(folders.keySet())) {
            ObjectFolder folder = listed.contains(id) ? null : folders.remove(id);
            if (folder != null) {
                Unsettled open = unsettled.remove(folder.prefix());
                if (open != null) {
                    discard(open.key());
                }
                folder.removeAll().forEach(this::discard);
            }
        }
    }

    private void discard(String key) {
        smallFiles.remove(key);
        cache.forget(key);
        collector.discard(key);
    }

    @Override
    public void close() {
        collector.close();
    }
}
