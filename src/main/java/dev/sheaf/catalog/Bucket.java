package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Engine;
import dev.sheaf.index.Index;
import dev.sheaf.index.Page;
import dev.sheaf.segment.Shape;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A named set of indexes. */
public final class Bucket extends Resource {
    private static final Logger LOG = LoggerFactory.getLogger(Bucket.class);

    private final Engine engine;
    private final NavigableMap<String, VectorIndex> indexes = new ConcurrentSkipListMap<>();

    private Bucket(Path folder, Descriptor descriptor, Engine engine) {
        super(Folders.name(folder), folder, descriptor);
        this.engine = engine;
    }

    static Bucket create(Path folder, Map<String, String> attributes, Engine engine) {
        var content = new Descriptor.Content(Instant.now(), null, attributes);
        Folders.create(folder, scratch -> Descriptor.write(scratch.resolve(Descriptor.BUCKET_FILE), content));
        return new Bucket(folder, Descriptor.of(folder.resolve(Descriptor.BUCKET_FILE), content), engine);
    }

    static Bucket load(Path folder, Engine engine) throws IOException {
        Folders.purgeScratchIn(folder);
        var bucket = new Bucket(folder, Descriptor.read(folder.resolve(Descriptor.BUCKET_FILE)), engine);
        List<Path> indexFolders = Folders.indexFolders(folder);
        Folders.nameClashes(indexFolders).forEach(LOG::error);
        for (Path indexFolder : indexFolders) {
            bucket.add(indexFolder, Descriptor.read(indexFolder.resolve(Descriptor.INDEX_FILE)));
        }
        return bucket;
    }

    static SheafException missing(String name) {
        return new SheafException(
                Problem.NO_SUCH_BUCKET, "The bucket " + Quote.text(name) + " does not exist. Create it first.");
    }

    @Override
    SheafException missing() {
        return missing(name());
    }

    public Optional<VectorIndex> findIndex(String name) {
        return Optional.ofNullable(indexes.get(name));
    }

    public VectorIndex index(String name) {
        return findIndex(name).orElseThrow(() -> VectorIndex.missing(name(), name));
    }

    /** Lists by name, after the given one; "" stands for no prefix and for the start. */
    public Page<VectorIndex> indexes(String prefix, String after, int max) {
        return Pages.of(indexes, prefix, after, max);
    }

    public synchronized VectorIndex createIndex(
            String name, Shape shape, Map<String, String> attributes, Limits limits) {
        requirePresent();
        if (!Folders.INDEX_NAME.matcher(name).matches()) {
            throw new SheafException(
                    Problem.INVALID_INDEX_PARAMETER,
                    "The index name " + Quote.text(name) + " is not valid. Use 1 to 63 ASCII letters, digits, dots,"
                            + " hyphens and underscores, starting with a letter or digit.");
        }
        new RequestChecks(shape, limits).checkDefinition();
        if (indexes.containsKey(name)) {
            throw new SheafException(
                    Problem.INDEX_EXISTS,
                    "The index " + Quote.text(name) + " already exists in bucket " + Quote.text(name())
                            + ". Use it, or choose another name.");
        }
        if (indexes.size() >= limits.indexesPerBucket()) {
            throw new SheafException(
                    Problem.TOO_MANY_INDEXES,
                    "The bucket has " + Quote.number(indexes.size()) + " indexes, and the limit is "
                            + Quote.number(limits.indexesPerBucket()) + ". Delete one, or use another bucket.");
        }
        engine.requireRoom(Catalog.FOLDER_BYTES);
        var content = new Descriptor.Content(Instant.now(), shape, attributes);
        Path indexFolder = Folders.newIndexFolder(folder(), name);
        Folders.create(indexFolder, scratch -> {
            Descriptor.write(scratch.resolve(Descriptor.INDEX_FILE), content);
            Engine.initialize(scratch);
        });
        return add(indexFolder, Descriptor.of(indexFolder.resolve(Descriptor.INDEX_FILE), content));
    }

    /** Deletes the index with its vectors. Reads that have begun finish; the name is free at once. */
    public synchronized void deleteIndex(String name) {
        Path retired = index(name).retire();
        indexes.remove(name);
        Folders.purge(retired);
    }

    synchronized void delete() {
        if (!indexes.isEmpty()) {
            throw new SheafException(
                    Problem.BUCKET_NOT_EMPTY,
                    "The bucket " + Quote.text(name()) + " still has indexes, such as " + Quote.text(indexes.firstKey())
                            + ". Delete them first.");
        }
        Folders.purge(retire());
    }

    Stream<Index> readableIndexes() {
        return indexes.values().stream().filter(VectorIndex::isReadable).map(VectorIndex::storage);
    }

    private VectorIndex add(Path indexFolder, Descriptor descriptor) {
        var index = new VectorIndex(name(), indexFolder, descriptor, engine);
        indexes.put(index.name(), index);
        return index;
    }
}
