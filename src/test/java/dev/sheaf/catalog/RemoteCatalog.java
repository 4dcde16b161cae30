package dev.sheaf.catalog;

import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.remote.RemoteStorage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;

/** A catalog on an object store, with the parts under it. Closing it writes nothing, as a kill would not. */
public record RemoteCatalog(Catalog catalog, RemoteStorage storage, SegmentCache cache) implements AutoCloseable {
    /** No lease, so that no test waits for one to run out. */
    public static final RemoteOptions PROMPT = new RemoteOptions(Duration.ZERO, Duration.ZERO);

    public static RemoteCatalog open(
            ObjectStore objects, Path folder, long cacheBytes, RemoteOptions options, Engine engine) {
        NativeLibraries.load(folder);
        SegmentCache cache = SegmentCache.open(folder.resolve("cache"), cacheBytes);
        RemoteStorage storage;
        try {
            storage = RemoteStorage.takeOver(objects, cache, options);
        } catch (RuntimeException e) {
            engine.close();
            cache.close();
            throw e;
        }
        Runnable release = () -> {
            storage.close();
            cache.close();
        };
        return new RemoteCatalog(Catalog.open(storage, engine, release), storage, cache);
    }

    public static RemoteCatalog open(ObjectStore objects, Path folder, long cacheBytes, EngineOptions options) {
        return open(objects, folder, cacheBytes, PROMPT, new Engine(folder, options));
    }

    /** Each start has an empty disk. */
    public static Store withWipedDisk(ObjectStore objects, Path folder, long cacheBytes, EngineOptions options) {
        return new Store(options, each -> {
            try {
                return open(objects, Files.createTempDirectory(folder, "disk"), cacheBytes, each)
                        .catalog();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    /** The objects under {@code data/} that belong to no file that the catalog needs. */
    public static List<String> orphans(ObjectStore objects, Catalog catalog) {
        return orphans(
                objects,
                catalog.buckets("", "", 1).items().stream()
                        .findAny()
                        .map(Bucket::storage)
                        .orElse(null));
    }

    /** The same by a storage, which is null if there is no bucket. */
    public static List<String> orphans(ObjectStore objects, Storage storage) {
        var needed = new HashSet<String>();
        for (Path bucket : storage == null ? List.<Path>of() : Folders.bucketFolders(storage)) {
            needed.add(bucket.getFileName() + "/"
                    + DescriptorFile.ofBucket(storage, bucket)
                            .readNewest()
                            .document()
                            .file()
                            .getFileName());
            for (Path index : Folders.indexFolders(storage, bucket)) {
                String folder = index.getFileName() + "/";
                needed.add(folder
                        + DescriptorFile.ofIndex(storage, index)
                                .readNewest()
                                .document()
                                .file()
                                .getFileName());
                new IndexFolder(storage, index).newestCommit().files().forEach(name -> needed.add(folder + name));
            }
        }
        return objects.list("data/", "").stream()
                .map(ObjectStore.Item::key)
                .filter(key -> !key.contains("/recall-"))
                .filter(key -> !needed.remove(key.replaceFirst("data/\\d+-\\w+-", "")))
                .filter(key -> !(key.endsWith(".map") && objects.exists(key.replace(".map", ""))))
                .toList();
    }

    @Override
    public void close() {
        catalog.close();
    }
}
