package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What a process knows of the folders in a store: all from memory if it owns the store, or else afresh each time. */
sealed interface Folders permits Ownership, Folders.One, Folders.Visited {
    SortedMap<Path, String> ids();

    /** Null if it does not exist. */
    @Nullable
    ObjectFolder find(Path folder);

    /** Looks in the store again, for what an earlier server wrote late. */
    void refresh(ObjectFolder folder);

    Optional<byte[]> read(String key);

    /** Call it before a missing object is reported as damage. It throws if a later server may have collected it. */
    default void ruleOutTakeover() {}

    /** Null for a process that only reads, and keeps nothing in memory. */
    default @Nullable ObjectWrites writes() {
        return null;
    }

    /** For a node of a cluster: one index's folder. */
    record One(Path path, String id, ObjectFolder objects, ObjectWrites writes, ObjectWrites.Guard guard)
            implements Folders {
        One(Path path, String id, ObjectWrites writes, ObjectWrites.Guard guard) {
            this(path, id, new ObjectFolder(id), writes, guard);
        }

        @Override
        public SortedMap<Path, String> ids() {
            return new TreeMap<>(Map.of(path, id));
        }

        @Override
        public @Nullable ObjectFolder find(Path folder) {
            return folder.equals(path) ? objects : null;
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
        public void ruleOutTakeover() {
            guard.confirm();
        }
    }

    /** For a tool beside the server. */
    final class Visited implements Folders {
        private final ObjectStore store;

        /** As of the last listing of folders. A name that has been used again since then leads to an empty one. */
        private volatile SortedMap<Path, String> ids;

        Visited(ObjectStore store) {
            this.store = store;
            ids = FolderTable.read(store);
        }

        @Override
        public SortedMap<Path, String> ids() {
            ids = FolderTable.read(store);
            return ids;
        }

        @Override
        public @Nullable ObjectFolder find(Path folder) {
            String id = ids.get(folder);
            if (id == null) {
                return null;
            }
            var found = new ObjectFolder(id);
            refresh(found);
            return found;
        }

        @Override
        public void refresh(ObjectFolder folder) {
            store.list(folder.prefix(), "").forEach(item -> folder.put(item.key(), item.bytes()));
        }

        @Override
        public Optional<byte[]> read(String key) {
            return store.get(key);
        }
    }
}
