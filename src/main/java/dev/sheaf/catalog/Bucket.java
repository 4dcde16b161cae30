package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Page;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.IndexAccess;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.Storage;
import dev.sheaf.text.TextKey;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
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

    private final NavigableMap<String, VectorIndex> indexes = new ConcurrentSkipListMap<>();

    private Bucket(Descriptor descriptor, Host host) {
        super(Folders.name(descriptor.file().folder()), descriptor, host);
    }

    static Bucket create(Storage storage, Path folder, Map<String, String> attributes, Host host) {
        var content = new Descriptor.Content(Instant.now(), null, StoredTextKeys.NONE, attributes);
        return new Bucket(Descriptor.create(DescriptorFile.ofBucket(storage, folder), content, Map.of()), host);
    }

    static Bucket load(Storage storage, Path folder, Host host) {
        var bucket = new Bucket(Descriptor.read(DescriptorFile.ofBucket(storage, folder)), host);
        List<Path> indexFolders = Folders.indexFolders(storage, folder);
        Folders.nameClashes(storage, indexFolders).forEach(LOG::error);
        for (Path indexFolder : indexFolders) {
            bucket.add(Descriptor.read(DescriptorFile.ofIndex(storage, indexFolder)));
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

    public VectorIndex createIndex(String name, Shape shape, Map<String, String> attributes, Limits limits) {
        return createIndex(name, shape, List.of(), attributes, limits);
    }

    /** Creates an index whose given metadata keys can be searched by words. */
    public VectorIndex createIndex(
            String name, Shape shape, List<TextKey> textKeys, Map<String, String> attributes, Limits limits) {
        return host().change(() -> addIndex(name, shape, textKeys, attributes, limits));
    }

    private synchronized VectorIndex addIndex(
            String name, Shape shape, List<TextKey> textKeys, Map<String, String> attributes, Limits limits) {
        requirePresent();
        if (!Folders.INDEX_NAME.matcher(name).matches()) {
            throw new SheafException(
                    Problem.INVALID_INDEX_PARAMETER,
                    "The index name " + Quote.text(name) + " is not valid. Use 1 to 63 ASCII letters, digits, dots,"
                            + " hyphens and underscores, starting with a letter or digit.");
        }
        new RequestChecks(shape, limits).checkDefinition();
        TextChecks.checkDefinition(textKeys);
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
        host().engine().requireRoom(Catalog.FOLDER_BYTES);
        var content = new Descriptor.Content(Instant.now(), shape, StoredTextKeys.built(textKeys), attributes);
        DescriptorFile file =
                DescriptorFile.ofIndex(storage(), Folders.newIndexFolder(folder(), name, host().newIndexId()));
        try {
            return add(Descriptor.create(file, content, IndexFolder.firstFiles()));
        } catch (SheafException e) {
            // If it was made all the same, a second try would leave two folders for one name.
            if (Folders.exists(storage(), file.folder())) {
                add(Descriptor.read(file));
            }
            throw e;
        }
    }

    /** Deletes the index with its vectors. Reads that have begun finish; the name is free at once. */
    public void deleteIndex(String name) {
        change(() -> removeIndex(name));
    }

    private void removeIndex(String name) {
        VectorIndex index = index(name);
        try {
            index.remove();
        } finally {
            if (index.isDeleted()) {
                indexes.remove(name);
                host().engine().damagedFiles().removeUnder(index.folder());
            }
        }
    }

    synchronized void delete() {
        if (!indexes.isEmpty()) {
            throw new SheafException(
                    Problem.BUCKET_NOT_EMPTY,
                    "The bucket " + Quote.text(name()) + " still has indexes, such as " + Quote.text(indexes.firstKey())
                            + ". Delete them first.");
        }
        remove();
    }

    /** Takes in an index that another node has made or changed. */
    synchronized void reloadIndex(Path folder) {
        indexIn(folder)
                .ifPresentOrElse(
                        Resource::reload, () -> add(Descriptor.read(DescriptorFile.ofIndex(storage(), folder))));
    }

    synchronized void forgetIndex(Path folder) {
        indexIn(folder).ifPresent(index -> {
            indexes.remove(index.name());
            index.forget();
        });
    }

    private Optional<VectorIndex> indexIn(Path folder) {
        return findIndex(Folders.indexName(folder))
                .filter(index -> index.folder().equals(folder));
    }

    Collection<VectorIndex> allIndexes() {
        return indexes.values();
    }

    Stream<IndexAccess> readableIndexes() {
        return indexes.values().stream().filter(VectorIndex::isReadable).map(VectorIndex::engineIndex);
    }

    private VectorIndex add(Descriptor descriptor) {
        var index = new VectorIndex(name(), descriptor, host());
        indexes.put(index.name(), index);
        return index;
    }
}
