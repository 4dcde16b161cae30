package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * A cluster's folders and their descriptors, as one node last read them. It holds no other file. Each change is one
 * revision of the table, and may throw {@link CatalogConflict}. Use it from one thread at a time, but for reads.
 */
public final class SharedFolders implements Storage {
    private static final String DESCRIPTOR = ".info";
    private static final int MOST_ATTEMPTS = 20;

    /** What differs from the last reading, parents first. A folder that was made anew is in both. */
    public record Changes(List<Path> removed, List<Path> updated) {}

    @SuppressWarnings("ArrayRecordComponent") // Never compared by content.
    private record Descriptor(String fileName, byte[] content) {}

    private final ObjectStore store;
    private final long epoch;
    private final SharedTable table;
    private final Collector collector;
    private final SegmentCache cache;

    /** By folder id. */
    private final Map<String, Descriptor> descriptors = new ConcurrentHashMap<>();

    SharedFolders(ObjectStore store, long epoch, SharedTable table, Collector collector, SegmentCache cache) {
        this.store = store;
        this.epoch = epoch;
        this.table = table;
        this.collector = collector;
        this.cache = cache;
    }

    /** One request. Any thread may ask. */
    public boolean isBehind() {
        return table.isBehind();
    }

    /** If it throws, all is as it was. */
    public Changes refresh() {
        TableRevision before = table.current();
        TableRevision after = table.isBehind() ? table.readNewest() : before;
        List<Path> removed = before.ids().keySet().stream()
                .filter(folder ->
                        !Objects.equals(before.ids().get(folder), after.ids().get(folder)))
                .toList();
        List<Path> updated = after.ids().keySet().stream()
                .filter(folder -> !Objects.equals(
                                before.ids().get(folder), after.ids().get(folder))
                        || !Objects.equals(
                                before.stamps().get(folder), after.stamps().get(folder)))
                .toList();
        var read = new ConcurrentHashMap<String, Descriptor>();
        Parallel.forEach(updated, folder -> {
            String id = idIn(after, folder);
            fetchDescriptor(new ObjectFolder(id)).ifPresent(descriptor -> read.put(id, descriptor));
        });
        if (read.size() < updated.size() && table.hasLater(after.number())) {
            // A folder may have been deleted meanwhile, which is no damage.
            return refresh();
        }
        descriptors.putAll(read);
        table.advanceTo(after);
        removed.forEach(folder -> forget(idIn(before, folder)));
        return new Changes(removed, updated);
    }

    @Override
    public boolean createFolder(Path folder, Map<String, byte[]> files) {
        TableRevision base = table.current();
        if (base.ids().containsKey(folder)) {
            return false;
        }
        String id = ObjectFolder.newId(epoch, base.number(), folder);
        var objects = new ObjectFolder(id);
        Parallel.forEach(
                List.copyOf(files.entrySet()),
                file -> store.put(objects.keyOf(Path.of(file.getKey())), file.getValue()));
        var ids = new TreeMap<>(base.ids());
        ids.put(folder, id);
        try {
            table.change(ids, base.stamps(), null);
        } catch (CatalogConflict e) {
            files.keySet().forEach(name -> collector.discard(objects.keyOf(Path.of(name))));
            throw e;
        }
        files.forEach((name, content) -> {
            if (name.endsWith(DESCRIPTOR)) {
                descriptors.put(id, new Descriptor(name, content));
            }
        });
        return true;
    }

    /** Replaces the folder's descriptor. */
    @Override
    public boolean commit(Path name, byte[] content) {
        TableRevision base = table.current();
        Path folder = Objects.requireNonNull(name.getParent());
        String id = idIn(base, folder);
        var objects = new ObjectFolder(id);
        String fileName = String.valueOf(name.getFileName());
        var stamps = new HashMap<>(base.stamps());
        stamps.put(folder, fileName);
        table.change(base.ids(), stamps, TableRevision.Pending.of(objects.keyOf(name), content));
        Descriptor last = descriptors.put(id, new Descriptor(fileName, content));
        if (last != null) {
            collector.discard(objects.keyOf(Path.of(last.fileName())));
        }
        return true;
    }

    @Override
    public byte[] read(Path name) {
        return descriptorOf(Objects.requireNonNull(name.getParent()))
                .filter(descriptor -> name.endsWith(descriptor.fileName()))
                .orElseThrow(() -> StorageErrors.missing(name))
                .content();
    }

    @Override
    public Contents list(Path folder) {
        return new Contents(
                descriptorOf(folder).map(each -> folder.resolve(each.fileName())).stream()
                        .toList(),
                TableRevision.children(table.current().ids(), folder));
    }

    /** Deletes a folder that holds no other. Its writer can acknowledge nothing once any node has seen it gone. */
    @Override
    public void delete(Path folder) {
        TableRevision base = table.current();
        String id = idIn(base, folder);
        var ids = new TreeMap<>(base.ids());
        var stamps = new HashMap<>(base.stamps());
        ids.remove(folder);
        stamps.remove(folder);
        table.change(ids, stamps, TableRevision.Pending.of(Claim.tombstone(epoch, id), new byte[0]));
        forget(id);
    }

    /** Discards the objects of folders that no revision lists or ever will, and the table's own old revisions. */
    public void sweep() {
        // The listing comes first, or it could show a folder that is newer than the table.
        List<String> present = store.listFolders(ObjectFolder.DATA);
        TableRevision newest = table.readNewest();
        var listed = new HashSet<>(newest.ids().values());
        for (String id : present) {
            if (!listed.contains(id) && ObjectFolder.isBefore(id, epoch, newest.number())) {
                store.list(new ObjectFolder(id).prefix(), "").forEach(item -> collector.discard(item.key()));
            }
        }
        table.sweep();
    }

    /** Drops the cached segments of all folders that are not listed. */
    void trimCache() {
        cache.keepOnlyUnder(table.current().ids().values().stream()
                .map(id -> new ObjectFolder(id).prefix())
                .toList());
    }

    String idOf(Path folder) {
        return idIn(table.current(), folder);
    }

    @Override
    public boolean isRemote() {
        return true;
    }

    @Override
    public boolean isAtHand(Path name) {
        return false;
    }

    @Override
    public void requireWritable(Path folder) {
        cache.requireWritable();
        store.put(Ownership.TRIAL, new byte[0]);
    }

    @Override
    public AppendableLog createLog(Path name) {
        throw onlyDescriptors();
    }

    @Override
    public Log openLog(Path name, int knownEntries) {
        throw onlyDescriptors();
    }

    @Override
    public void putSegment(Path name, Consumer<LmdbFile> writer) {
        throw onlyDescriptors();
    }

    @Override
    public SegmentFile openSegment(Path name) {
        throw onlyDescriptors();
    }

    private static IllegalStateException onlyDescriptors() {
        return new IllegalStateException("An index's files are reached through a claim on it");
    }

    private Optional<Descriptor> descriptorOf(Path folder) {
        return Optional.ofNullable(table.current().ids().get(folder)).map(descriptors::get);
    }

    /** Of {@code KIND.info} and {@code KIND.NUMBER.info}, the one with the highest number. */
    private Optional<Descriptor> fetchDescriptor(ObjectFolder folder) {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            List<String> keys = store.list(folder.prefix(), "").stream()
                    .map(ObjectStore.Item::key)
                    .filter(key -> key.endsWith(DESCRIPTOR))
                    .sorted(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()))
                    .toList();
            if (keys.isEmpty()) {
                break;
            }
            Optional<byte[]> content = store.get(keys.getLast());
            if (content.isPresent()) {
                keys.subList(0, keys.size() - 1).forEach(collector::discard);
                return Optional.of(
                        new Descriptor(keys.getLast().substring(folder.prefix().length()), content.get()));
            }
        }
        return Optional.empty();
    }

    private void forget(String id) {
        descriptors.remove(id);
        String prefix = new ObjectFolder(id).prefix();
        cache.filesUnder(prefix).forEach(name -> cache.forget(prefix + name));
    }

    private static String idIn(TableRevision revision, Path folder) {
        String id = revision.ids().get(folder);
        if (id == null) {
            throw new SheafException(Problem.NO_SUCH_INDEX, "The index has just been deleted.");
        }
        return id;
    }
}
