package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The changes that a store's one writer makes. It lists the store once, and from then on knows what is there. */
final class Ownership implements Folders, ObjectWrites.Guard, AutoCloseable {
    static final String TRIAL = "trial";

    private final ObjectStore store;
    private final SegmentCache cache;
    private final Fence fence;
    private final Collector collector;
    private final FolderTable table;
    private final Lease lease;
    private final ObjectWrites writes;
    private final Map<String, ObjectFolder> folders = new ConcurrentHashMap<>();

    Ownership(ObjectStore store, SegmentCache cache, RemoteOptions options) {
        this.store = store;
        this.cache = cache;
        fence = Fence.raise(store, options.lease());
        collector = new Collector(store, options.deleteDelay(), cache::dependsOn);
        writes = new ObjectWrites(store, cache, collector, new SmallFiles(), this, folders::containsKey);
        try {
            table = FolderTable.takeOver(store, fence, collector::discard);
            survey();
            List<ObjectStore.Upload> uploads = uploadsUnder(store, ObjectFolder.DATA);
            // Its first look shows that there was no later server, whose uploads those could have been.
            lease = new Lease(fence::look, fence::isOvertaken, options.lease());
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

    static List<ObjectStore.Upload> uploadsUnder(ObjectStore store, String prefix) {
        try {
            return store.unfinishedUploads().stream()
                    .filter(upload -> upload.key().startsWith(prefix)
                            && ObjectFolder.idOf(upload.key()).isPresent())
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
        writes.refresh(folder);
    }

    @Override
    public Optional<byte[]> read(String key) {
        return writes.read(key);
    }

    @Override
    public ObjectWrites writes() {
        return writes;
    }

    @Override
    public void ruleOutTakeover() {
        fence.confirmNow();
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
            writes.fill(folder, files);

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

    void collectGarbage() {
        collector.collectAll();
    }

    void requireWritable() {
        fence.requireNotOvertaken();
        cache.requireWritable();
        store.put(TRIAL, new byte[0]);
        fence.confirmNow();
    }

    @Override
    public void requireNotOvertaken() {
        fence.requireNotOvertaken();
    }

    @Override
    public void confirm() {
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
                writes.deleteAll(folder);
            }
        }
    }

    @Override
    public void close() {
        collector.close();
    }
}
