package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.EngineStats;
import dev.sheaf.index.Page;
import dev.sheaf.index.RecallStats;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.index.shared.DiskSpace;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.SharedFolders;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * All buckets of one data folder. It and the buckets and indexes that it returns are safe for any number of threads,
 * and refuse with {@link SheafException}. Look-ups and listings are in memory and never block; the rest may.
 */
public final class Catalog implements AutoCloseable {
    /** About what a new bucket or index takes on disk. */
    static final long FOLDER_BYTES = 16 << 10;

    private final Storage storage;
    private final Host host;
    private final Engine engine;
    private final Runnable releaseStorage;
    private final Scrubber scrubber;
    private final NavigableMap<String, Bucket> buckets = new ConcurrentSkipListMap<>();

    private Catalog(Storage storage, Host host, Runnable releaseStorage) {
        this.storage = storage;
        this.host = host;
        engine = host.engine();
        this.releaseStorage = releaseStorage;
        scrubber = new Scrubber(buckets.values(), engine.damagedFiles());
    }

    /** Creates or upgrades the folder if need be, and keeps other servers out of it until {@link #close}. */
    public static Catalog open(Path dataFolder, EngineOptions options) {
        NativeLibraries.load(dataFolder);
        // An upgrade must not keep a server from starting on a full disk, where only it can delete vectors.
        DataFolder folder = DataFolder.take(
                dataFolder, Disk.LOCAL, writes -> new DiskSpace(dataFolder, 0, () -> 0).toFreeFiles(writes));
        return open(folder.storage(), new Engine(dataFolder, options), folder::close);
    }

    /** Serves what an object store holds. The folder is the one on whose disk the cache lies. Close the storage after it. */
    public static Catalog open(RemoteStorage storage, Path dataFolder, EngineOptions options) {
        return open(storage, new Engine(dataFolder, options), () -> {});
    }

    /** The catalog owns the engine and the storage from here on, even if it fails to open. */
    static Catalog open(Storage storage, Engine engine, Runnable releaseStorage) {
        return load(storage, () -> engine, releaseStorage);
    }

    /** For a node of a cluster, which passes on the other nodes' changes to {@link #reload}. It owns the host's engine. */
    public static Catalog open(SharedFolders folders, Host host) {
        return load(folders, host, () -> {});
    }

    private static Catalog load(Storage storage, Host host, Runnable releaseStorage) {
        var catalog = new Catalog(storage, host, releaseStorage);
        try {
            catalog.load();
            return catalog;
        } catch (RuntimeException e) {
            catalog.close();
            throw e;
        }
    }

    /** Reads one bucket's creation time from disk, for a tool that runs beside the server. */
    public static Optional<Instant> storedCreationTime(Path dataFolder, String bucket) {
        return storedCreationTime(FolderStorage.forReading(dataFolder), bucket);
    }

    public static Optional<Instant> storedCreationTime(Storage storage, String bucket) {
        return Folders.bucketFolders(storage).stream()
                .filter(folder -> Folders.name(folder).equals(bucket))
                .findFirst()
                .map(folder -> Descriptor.read(DescriptorFile.ofBucket(storage, folder))
                        .content()
                        .createdAt());
    }

    private void load() {
        for (Path folder : Folders.bucketFolders(storage)) {
            buckets.put(Folders.name(folder), Bucket.load(storage, folder, host));
        }
        engine.resume(buckets.values().stream().flatMap(Bucket::readableIndexes).toList());
    }

    /** Call it with no change under way. */
    public synchronized void reload(SharedFolders.Changes changes) {
        for (Path folder : changes.removed().reversed()) {
            if (Folders.isBucket(folder)) {
                Optional.ofNullable(buckets.remove(Folders.name(folder))).ifPresent(Resource::forget);
            } else {
                bucketAround(folder).ifPresent(bucket -> bucket.forgetIndex(folder));
            }
            engine.damagedFiles().removeUnder(folder);
        }
        for (Path folder : changes.updated()) {
            if (Folders.isBucket(folder)) {
                findBucket(Folders.name(folder))
                        .ifPresentOrElse(
                                Resource::reload,
                                () -> buckets.put(Folders.name(folder), Bucket.load(storage, folder, host)));
            } else {
                bucketAround(folder).ifPresent(bucket -> bucket.reloadIndex(folder));
            }
        }
    }

    private Optional<Bucket> bucketAround(Path indexFolder) {
        return findBucket(Folders.name(Objects.requireNonNull(indexFolder.getParent())));
    }

    public Optional<Bucket> findBucket(String name) {
        return Optional.ofNullable(buckets.get(name));
    }

    public Bucket bucket(String name) {
        return findBucket(name).orElseThrow(() -> Bucket.missing(name));
    }

    /** Lists by name, after the given one; "" stands for no prefix and for the start. */
    public Page<Bucket> buckets(String prefix, String after, int max) {
        return Pages.of(buckets, prefix, after, max);
    }

    public Bucket createBucket(String name, Map<String, String> attributes, Limits limits) {
        return host.change(() -> addBucket(name, attributes, limits));
    }

    private synchronized Bucket addBucket(String name, Map<String, String> attributes, Limits limits) {
        if (!Folders.BUCKET_NAME.matcher(name).matches()) {
            throw new SheafException(
                    Problem.INVALID_BUCKET_NAME,
                    "The bucket name " + Quote.text(name) + " is not valid. Use 3 to 63 lower-case letters, digits"
                            + " and hyphens, with no hyphen at either end.");
        }
        if (buckets.containsKey(name)) {
            throw new SheafException(
                    Problem.BUCKET_EXISTS,
                    "The bucket " + Quote.text(name) + " already exists. Use it, or choose another name.");
        }
        if (buckets.size() >= limits.buckets()) {
            throw new SheafException(
                    Problem.TOO_MANY_BUCKETS,
                    "There are " + Quote.number(buckets.size()) + " buckets, and the limit is "
                            + Quote.number(limits.buckets()) + ". Delete one, or raise the server's limit.");
        }
        engine.requireRoom(FOLDER_BYTES);
        Path folder = Folders.BUCKETS.resolve(name);
        try {
            buckets.put(name, Bucket.create(storage, folder, attributes, host));
        } catch (SheafException e) {
            // If it was made all the same, no second try could succeed.
            if (Folders.exists(storage, folder)) {
                buckets.put(name, Bucket.load(storage, folder, host));
            }
            throw e;
        }
        return bucket(name);
    }

    /** The bucket must hold no index. A later bucket of the same name is another bucket, and is left alone. */
    public void deleteBucket(Bucket bucket) {
        host.changeWith(() -> removeBucket(bucket));
    }

    private synchronized void removeBucket(Bucket bucket) {
        if (!bucket.equals(buckets.get(bucket.name()))) {
            throw Bucket.missing(bucket.name());
        }
        try {
            bucket.delete();
        } finally {
            if (bucket.isDeleted()) {
                buckets.remove(bucket.name());
                engine.damagedFiles().removeUnder(bucket.folder());
            }
        }
    }

    public EngineStats stats() {
        return engine.stats();
    }

    public RecallStats recallStats() {
        return engine.recallStats();
    }

    /** Verifies all files in the background until {@link #close}, at this rate and with this pause between passes. */
    public void startScrub(Duration interval, long bytesPerSecond) {
        scrubber.start(interval, bytesPerSecond);
    }

    public ScrubStats scrubStats() {
        return scrubber.stats();
    }

    /** Stores a little as a put would, and deletes it. It throws what a put would be refused with. */
    public void requireWritable() {
        engine.requireRoom(FOLDER_BYTES);
        storage.requireWritable(Folders.BUCKETS);
    }

    @Override
    public void close() {
        scrubber.close();
        engine.close();
        releaseStorage.run();
    }
}
