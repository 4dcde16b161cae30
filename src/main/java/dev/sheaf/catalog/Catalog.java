package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Engine;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.EngineStats;
import dev.sheaf.index.Page;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * All buckets of one data folder. It and the buckets and indexes that it returns are safe for any number of threads,
 * and refuse with {@link SheafException}. Look-ups and listings are in memory and never block; the rest may.
 */
public final class Catalog implements AutoCloseable {
    /** About what a new bucket or index takes on disk. */
    static final long FOLDER_BYTES = 16 << 10;

    private final Path data;
    private final DataFolder hold;
    private final Engine engine;
    private final NavigableMap<String, Bucket> buckets = new ConcurrentSkipListMap<>();

    private Catalog(Path data, DataFolder hold, EngineOptions options) {
        this.data = data;
        this.hold = hold;
        engine = new Engine(data, options);
    }

    /** Creates the folder if need be, and keeps other servers out of it until {@link #close}. */
    public static Catalog open(Path dataFolder, EngineOptions options) {
        try {
            var catalog = new Catalog(dataFolder, DataFolder.take(dataFolder), options);
            try {
                catalog.load();
            } catch (IOException | RuntimeException e) {
                catalog.close();
                throw e;
            }
            return catalog;
        } catch (IOException e) {
            throw StorageErrors.failed("open", dataFolder, e);
        }
    }

    /** Reads one bucket's creation time from disk, for a tool that runs beside the server. */
    public static Optional<Instant> storedCreationTime(Path dataFolder, String bucket) {
        return Optional.of(bucket)
                .filter(Folders.BUCKET_NAME.asMatchPredicate())
                .map(Folders.buckets(dataFolder)::resolve)
                .filter(Files::isDirectory)
                .map(folder -> Descriptor.read(folder.resolve(Descriptor.BUCKET_FILE))
                        .content()
                        .createdAt());
    }

    private void load() throws IOException {
        for (Path folder : Folders.bucketFolders(data)) {
            buckets.put(Folders.name(folder), Bucket.load(folder, engine));
        }
        engine.resume(buckets.values().stream().flatMap(Bucket::readableIndexes).toList());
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

    public synchronized Bucket createBucket(String name, Map<String, String> attributes, Limits limits) {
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
        Bucket bucket = Bucket.create(Folders.buckets(data).resolve(name), attributes, engine);
        buckets.put(name, bucket);
        return bucket;
    }

    /** The bucket must hold no index. A later bucket of the same name is another bucket, and is left alone. */
    public synchronized void deleteBucket(Bucket bucket) {
        if (!bucket.equals(buckets.get(bucket.name()))) {
            throw Bucket.missing(bucket.name());
        }
        bucket.delete();
        buckets.remove(bucket.name());
    }

    public EngineStats stats() {
        return engine.stats();
    }

    @Override
    public void close() {
        engine.close();
        hold.close();
    }
}
