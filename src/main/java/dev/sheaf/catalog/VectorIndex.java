package dev.sheaf.catalog;

import dev.sheaf.catalog.TextSearchConfiguration.Status;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Listing;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.IndexAccess;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An index in a bucket. Each operation checks its arguments against the calling API's limits. */
public final class VectorIndex extends Resource {
    private static final Logger LOG = LoggerFactory.getLogger(VectorIndex.class);

    private final String bucketName;
    private final String id;
    private final @Nullable IndexAccess index;

    VectorIndex(String bucketName, Descriptor descriptor, Host host) {
        super(Folders.indexName(descriptor.file().folder()), descriptor, host);
        this.bucketName = bucketName;
        id = Folders.indexId(folder());
        index = descriptor.damage() == null
                ? host.index(
                        new Host.IndexName(bucketName, name(), id),
                        new IndexFolder(storage(), folder()),
                        descriptor.shape())
                : null;

        if (index != null) {
            StoredTextKeys text = descriptor.content().text();
            index.restoreTextKeys(text.keys(), text.unbuilt(), this::noteTextBuilt);
        }
    }

    static SheafException missing(String bucket, String name) {
        return new SheafException(
                Problem.NO_SUCH_INDEX,
                "The index " + Quote.text(name) + " does not exist in bucket " + Quote.text(bucket)
                        + ". Check the name's case, or create it first.");
    }

    @Override
    SheafException missing() {
        return missing(bucketName, name());
    }

    public String bucketName() {
        return bucketName;
    }

    /** Differs from that of every other index, even a deleted one of the same name. */
    public String id() {
        return id;
    }

    public Shape shape() {
        return descriptor().shape();
    }

    /** All of a put's validation. It is a step of its own so that a bad request uses no write permit. */
    public CheckedBatch check(List<VectorRecord> vectors, Limits limits) {
        checks(limits).checkPut(vectors);
        return new CheckedBatch(this, vectors, limits.vectorsPerIndex());
    }

    /** How long, up to a second, to hold a put first while indexing catches up. It never blocks. */
    public Duration writeDelay() {
        return index == null ? Duration.ZERO : index.writeDelay();
    }

    /** Applies the batch wholly or not at all, and returns once it is on disk and visible to every read. */
    public void put(CheckedBatch batch) {
        preparePut(batch).await();
    }

    /** The same in two steps. This one stores nothing, and never blocks. */
    public PendingPut preparePut(CheckedBatch batch) {
        if (!batch.index.equals(this)) {
            throw new IllegalArgumentException("The batch was checked for another index");
        }
        return new PendingPut(engineIndex().preparePut(batch.vectors, batch.mostVectors));
    }

    /** All of an update's validation that needs no read, so that a bad request uses no write permit. */
    public CheckedUpdate checkUpdate(List<MetadataPatch> patches, Limits limits) {
        checks(limits).checkUpdate(patches);
        return new CheckedUpdate(this, patches, limits);
    }

    /**
     * Patches the metadata of the vectors that exist, all of them or none, and returns the other keys in the order
     * given. It shows each stored record to {@code onRead}, which may throw to refuse the update.
     */
    public List<String> update(CheckedUpdate update, Consumer<VectorRecord> onRead) {
        if (!update.index.equals(this)) {
            throw new IllegalArgumentException("The update was checked for another index");
        }
        Set<String> found = engineIndex().update(update.keys, update.patches, onRead);
        return update.keys.stream().filter(key -> !found.contains(key)).toList();
    }

    /** Deletes all that is selected at this moment or nothing, and returns the number. It refuses to select everything. */
    public long deleteMatching(Selection selection, Limits limits) {
        checks(limits).checkSelection(selection);
        RequestChecks.requireNarrowed(selection);
        return engineIndex().delete(selection);
    }

    public long count(Selection selection, Limits limits) {
        checks(limits).checkSelection(selection);
        return engineIndex().count(selection);
    }

    public void delete(List<String> keys, Limits limits) {
        checks(limits).checkDelete(keys);
        engineIndex().delete(Selection.ofKeys(keys));
    }

    /** Returns the vectors that exist, in the order asked for, each once. */
    public List<VectorRecord> get(List<String> keys, Projection projection, Limits limits) {
        return get(keys, projection, limits, _ -> {});
    }

    /** Reads from one snapshot, and shows each record to {@code onRead}, which may throw to stop the reading. */
    public List<VectorRecord> get(
            List<String> keys, Projection projection, Limits limits, Consumer<VectorRecord> onRead) {
        checks(limits).checkGet(keys);
        return engineIndex().get(keys, projection, onRead);
    }

    /** A page also ends at about 1 MB. */
    public Page<VectorRecord> list(Listing listing, Limits limits) {
        return list(listing, "", limits);
    }

    /** Lists only the keys that start with the prefix. */
    public Page<VectorRecord> list(Listing listing, String prefix, Limits limits) {
        checks(limits).checkListing(listing);
        checks(limits).checkPrefix(prefix);
        return engineIndex().list(listing, prefix);
    }

    public QueryResult query(Query query, Limits limits) {
        return query(query, limits, _ -> {});
    }

    /** Searches one snapshot, and shows each hit's record to {@code onRead}, which may throw to stop the reading. */
    public QueryResult query(Query query, Limits limits, Consumer<VectorRecord> onRead) {
        checks(limits).checkQuery(query);
        return engineIndex().query(query, onRead);
    }

    /** Searches by words, and by the query's vector too if it has one. Hits come best first, with ties in key order. */
    public List<TextHit> search(TextQuery query, Limits limits) {
        return search(query, limits, _ -> {});
    }

    /** The same, showing each hit's record to {@code onRead}, which may throw to stop the reading. */
    public List<TextHit> search(TextQuery query, Limits limits, Consumer<VectorRecord> onRead) {
        checks(limits).checkQuery(query);
        return engineIndex().search(query, onRead);
    }

    /** The keys that can be searched by words, in the order that they were added. It never blocks. */
    public List<TextSearchConfiguration> textSearch() {
        if (index == null) {
            throw Objects.requireNonNull(descriptor().damage());
        }
        SearchableKeys keys = index.textKeys();
        return keys.all().stream()
                .map(key -> new TextSearchConfiguration(
                        key, keys.building().contains(key) ? Status.BUILDING : Status.ACTIVE))
                .toList();
    }

    /**
     * Makes more keys searchable. Rows that are there already are indexed in the background, even across restarts.
     * Until then, this and {@link #deleteTextSearch} refuse with {@link Problem#OVERLOADED}.
     */
    public void addTextSearch(List<TextKey> keys) {
        change(() -> replaceText(new StoredTextKeys(TextChecks.afterAdding(builtTextKeys(), keys), keys)));
    }

    /** The keys' text stays in the metadata. Their postings go as segments are next merged. */
    public void deleteTextSearch(List<String> metadataKeys) {
        change(() -> replaceText(StoredTextKeys.built(TextChecks.afterDeleting(builtTextKeys(), metadataKeys))));
    }

    private List<TextKey> builtTextKeys() {
        List<TextKey> building = engineIndex().textKeys().building();
        if (!building.isEmpty()) {
            throw new SheafException(
                    Problem.OVERLOADED,
                    "The text search configuration of "
                            + Quote.text(building.getFirst().metadataKey())
                            + " is still BUILDING. Update the index once its description shows every key ACTIVE.");
        }
        return engineIndex().textKeys().all();
    }

    private void replaceText(StoredTextKeys text) {
        if (!text.keys().equals(engineIndex().textKeys().all())) {
            engineIndex().replaceTextKeys(text.keys(), () -> storeText(text));
        }
    }

    private void noteTextBuilt() {
        if (descriptor().content().text().unbuilt().isEmpty()) {
            return;
        }
        try {
            change(() -> {
                if (!isDeleted()
                        && engineIndex().isTextBuilt()
                        && !descriptor().content().text().unbuilt().isEmpty()) {
                    storeText(StoredTextKeys.built(engineIndex().textKeys().all()));
                }
            });
        } catch (SheafException e) {
            // It costs only a look at the segments after the next start.
            LOG.warn(e.getMessage());
        }
    }

    private void storeText(StoredTextKeys text) {
        descriptor().updateText(text);
        if (index != null) {
            index.textKeysStored(text.keys(), text.unbuilt());
        }
    }

    @Override
    synchronized void reload() {
        super.reload();
        if (index != null) {
            StoredTextKeys text = descriptor().content().text();
            index.textKeysStored(text.keys(), text.unbuilt());
        }
    }

    @Override
    synchronized void forget() {
        super.forget();
        if (index != null) {
            index.closeAfter(() -> {});
        }
    }

    public IndexStats stats() {
        return engineIndex().stats();
    }

    /** What background checks have found for each kind of query that has had any, the most checked first. */
    public List<MeasuredRecall> measuredRecall() {
        return engineIndex().measuredRecall();
    }

    @Override
    synchronized void remove() {
        if (index == null) {
            super.remove();
        } else {
            index.closeAfter(super::remove);
        }
    }

    IndexAccess engineIndex() {
        requirePresent();
        if (index == null) {
            throw Objects.requireNonNull(descriptor().damage());
        }
        return index;
    }

    private RequestChecks checks(Limits limits) {
        return new RequestChecks(shape(), limits, field -> engineIndex().hasField(field));
    }
}
