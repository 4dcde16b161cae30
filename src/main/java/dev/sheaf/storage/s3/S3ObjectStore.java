package dev.sheaf.storage.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A prefix of a bucket in Amazon S3, Alibaba OSS, Ceph or the like.
 *
 * <p>After a lost reply, {@link #create} knows its own object by the content, so rivals for a key must write different bytes.
 */
public final class S3ObjectStore implements ObjectStore {
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final String PROBES = "probe-";
    private static final Duration PROBE_ABANDONED_AFTER = Duration.ofHours(1);

    private final String name;
    private final Connection connection;
    private final Reads reads;
    private final Puts puts;
    private final Uploads uploads;
    private final Listings listings;
    private final Deletes deletes;

    private S3ObjectStore(StoreOptions options, Duration patience) {
        name = options.url();
        connection = Connection.to(options, patience);
        reads = new Reads(connection);
        puts = new Puts(connection, reads, Endpoints.isAlibaba(options.endpoint()));
        uploads = new Uploads(connection, reads, puts);
        listings = new Listings(connection);
        deletes = new Deletes(connection);
    }

    /** Checks the bucket and the credentials, and writes nothing. */
    public static S3ObjectStore open(StoreOptions options) {
        return open(options, PATIENCE);
    }

    static S3ObjectStore open(StoreOptions options, Duration patience) {
        var store = new S3ObjectStore(options, patience);
        try {
            store.listings.checkAccess();
            return store;
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    /** Call it before relying on {@link #create}: some stores ignore the condition in silence. It writes and deletes. */
    public void requireCreateIfAbsent() {
        Instant now = Instant.now();
        String key = PROBES + now.getEpochSecond() + "-" + UUID.randomUUID();
        boolean honoured =
                puts.createByEitherCondition(key, "first".getBytes(UTF_8)) && !create(key, "second".getBytes(UTF_8));
        String abandoned = PROBES + now.minus(PROBE_ABANDONED_AFTER).getEpochSecond();
        List<String> listed = list(PROBES, "").stream().map(Item::key).toList();
        Stream<String> leftOver = listed.stream().filter(old -> old.compareTo(abandoned) < 0);
        delete(Stream.concat(Stream.of(key), leftOver).toList());
        if (!honoured) {
            throw connection
                    .failures()
                    .unavailable("does not honour create-if-absent, so two servers could overwrite each other's data."
                            + " Use a store that honours If-None-Match on a put, such as Amazon S3 or Ceph; Google"
                            + " Cloud Storage does not. On Alibaba OSS, use a bucket that has never had versioning.");
        }
        if (!listed.contains(key)) {
            throw connection
                    .failures()
                    .unavailable("does not list an object that it has just stored, so a server would miss data and"
                            + " rivals. Use a store whose listings are consistent. For S3Proxy, make"
                            + " jclouds.filesystem.basedir an absolute path.");
        }
    }

    public StoreStats stats() {
        return connection.stats();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean create(String key, byte[] content) {
        return puts.create(key, content);
    }

    @Override
    public void put(String key, byte[] content) {
        puts.put(key, Content.of(content));
    }

    @Override
    public void upload(String key, Path file) {
        uploads.upload(key, file);
    }

    @Override
    public Optional<byte[]> get(String key) {
        return reads.get(key, null);
    }

    @Override
    public Optional<byte[]> get(String key, FileRange range) {
        return reads.get(key, range);
    }

    @Override
    public boolean exists(String key) {
        return reads.head(key).isPresent();
    }

    @Override
    public List<Item> list(String prefix, String after) {
        return listings.list(prefix, after);
    }

    @Override
    public List<String> listFolders(String prefix) {
        return listings.folders(prefix);
    }

    @Override
    public void delete(List<String> keys) {
        deletes.delete(keys);
    }

    @Override
    public List<Upload> unfinishedUploads() {
        return uploads.unfinished("");
    }

    @Override
    public void abort(Upload upload) {
        uploads.abort(upload);
    }

    @Override
    public void close() {
        connection.close();
    }
}
