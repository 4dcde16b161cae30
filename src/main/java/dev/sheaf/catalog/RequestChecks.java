package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.MetadataFields;
import dev.sheaf.filter.Utf8;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Query;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.util.HashSet;
import java.util.List;
import java.util.function.Predicate;

/** Holds requests against an index's shape and an API's limits. Every refusal names limit, finding and remedy. */
record RequestChecks(Shape shape, Limits limits, Predicate<String> indexHasField) {

    /** For an index that is yet to be made. */
    RequestChecks(Shape shape, Limits limits) {
        this(shape, limits, _ -> false);
    }

    void checkDefinition() {
        try {
            requireCount("The dimension", shape.dimension(), "", limits.dimension(), "Use a smaller embedding.");
            List<String> names = shape.nonFilterableKeys();
            requireAtMost("The index", names.size(), " non-filterable keys", limits.nonFilterableKeys(), "List fewer.");
            for (String name : names) {
                String subject = "The non-filterable key " + Quote.text(Utf8.requireWellFormed(name));
                requireCount(
                        subject, characters(name), " characters", limits.nonFilterableKeyCharacters(), "Rename it.");
            }
            requireDistinct(names, "non-filterable key");
        } catch (SheafException e) {
            throw new SheafException(Problem.INVALID_INDEX_PARAMETER, e.getMessage(), e);
        }
    }

    void checkPut(List<VectorRecord> vectors) {
        requireCount("The request", vectors.size(), " vectors", limits.vectorsPerPut(), batchRemedy(vectors));
        for (int i = 0; i < vectors.size(); i++) {
            VectorRecord vector = vectors.get(i);
            try {
                checkKey(vector.key());
                checkValues("its data", vector.data());
                checkMetadata(vector.metadata(), limits.metadata());
            } catch (SheafException e) {
                throw SheafException.invalid("Invalid record for key " + Quote.text(vector.key()) + " (vectors[" + i
                        + "]): " + e.getMessage());
            }
        }
        requireDistinct(vectors.stream().map(VectorRecord::key).toList(), "key");
    }

    void checkUpdate(List<MetadataPatch> patches) {
        requireCount("The request", patches.size(), " vectors", limits.vectorsPerPut(), batchRemedy(patches));
        List<String> keys = patches.stream().map(MetadataPatch::key).toList();
        checkKeys(keys, limits.vectorsPerPut());
        requireDistinct(keys, "key");
        for (MetadataPatch patch : patches) {
            // Room to remove all that is stored, and to add as much.
            requireAtMost(
                    "The patch for key " + Quote.text(patch.key()),
                    patch.metadata().json().length,
                    " bytes",
                    2 * limits.metadata().bytes(),
                    "Send only what changes.");
            // Whatever a patch leaves in empty metadata, it leaves in any other.
            patched(patch.key(), Metadata.EMPTY, patch.metadata());
        }
    }

    /** Applies a patch, and checks the result. */
    Metadata patched(String key, Metadata stored, Metadata patch) {
        String opening = "Invalid record for key " + Quote.text(key) + ": with the patch, ";
        Metadata result;
        try {
            result = stored.mergePatch(patch);
        } catch (SheafException e) {
            throw SheafException.invalid(opening + "its metadata is refused because " + e.getMessage());
        }
        try {
            checkMetadata(result, limitsThatAdmit(stored));
        } catch (SheafException e) {
            throw SheafException.invalid(opening + e.getMessage());
        }
        return result;
    }

    void checkSelection(Selection selection) {
        if (selection.keys() != null) {
            checkDelete(selection.keys());
        }
        checkPrefix(selection.prefix());
        checkFilter(selection.filter());
    }

    void checkPrefix(String prefix) {
        try {
            if (!prefix.isEmpty()) {
                checkKey(prefix);
            }
        } catch (SheafException e) {
            throw SheafException.invalid("The prefix " + Quote.text(prefix) + " can start no key: " + e.getMessage());
        }
    }

    /** An empty condition is more often a caller's unset variable than a wish to lose everything. */
    static void requireNarrowed(Selection selection) {
        if (selection.keys() == null && selection.prefix().isEmpty() && isEmpty(selection.filter())) {
            throw SheafException.invalid(
                    "A delete needs keys, a prefix or a filter that is not empty. Nothing was deleted."
                            + " To remove every vector, delete the index and create it again.");
        }
    }

    private static boolean isEmpty(Filter filter) {
        return switch (filter) {
            case Filter.All(List<Filter> operands) -> operands.stream().allMatch(RequestChecks::isEmpty);
            case Filter.Any(List<Filter> operands) -> operands.stream().anyMatch(RequestChecks::isEmpty);
            case Filter.OnField _, Filter.Not _ -> false;
        };
    }

    void checkGet(List<String> keys) {
        checkKeys(keys, limits.keysPerGet());
    }

    void checkDelete(List<String> keys) {
        checkKeys(keys, limits.keysPerDelete());
        requireDistinct(keys, "key");
    }

    void checkQuery(Query query) {
        checkTopK(query.topK());
        checkValues("The query vector", query.vector());
        checkFilter(query.filter());
        double recall = query.targetRecall();
        if (recall != Query.EXACT && !(recall >= Query.LOWEST_RECALL && recall <= Query.HIGHEST_RECALL)) {
            throw SheafException.invalid("targetRecall is " + recall + ", and must be from " + Query.LOWEST_RECALL
                    + " to " + Query.HIGHEST_RECALL + ". For no approximation at all, send \"exact\": true.");
        }
    }

    void checkQuery(TextQuery query) {
        TextChecks.checkQuery(query);
        float[] vector = query.vector();
        if (vector == null) {
            checkTopK(query.topK());
            checkFilter(query.filter());
        } else {
            checkQuery(new Query(vector, query.topK(), query.filter(), query.targetRecall(), false));
        }
    }

    private void checkTopK(int topK) {
        requireCount("topK", topK, "", limits.topK(), "Ask for a number in that range.");
    }

    void checkListing(Listing listing) {
        requireCount("maxResults", listing.maxResults(), "", limits.vectorsPerPage(), "Follow nextToken for more.");
        if (listing.slice() < 0 || listing.slice() >= listing.sliceCount()) {
            throw SheafException.invalid("segmentIndex is " + listing.slice() + ", but segmentCount is "
                    + listing.sliceCount() + ". Count segments from 0, and stay below segmentCount.");
        }
        checkFilter(listing.filter());
    }

    private void checkKeys(List<String> keys, int limit) {
        requireCount("The request", keys.size(), " keys", limit, batchRemedy(keys));
        for (int i = 0; i < keys.size(); i++) {
            try {
                checkKey(keys.get(i));
            } catch (SheafException e) {
                throw SheafException.invalid(
                        "Invalid key " + Quote.text(keys.get(i)) + " (keys[" + i + "]): " + e.getMessage());
            }
        }
    }

    private void checkKey(String key) {
        Utf8.requireWellFormed(key);
        String remedy = key.isEmpty() ? "Give it a name." : "Use a shorter key, and keep long text in metadata.";
        requireCount("the key", characters(key), " characters", limits.keyCharacters(), remedy);
        requireAtMost("the key", Utf8.length(key), " bytes", limits.keyBytes(), remedy);
    }

    private void checkValues(String subject, float[] values) {
        if (values.length != shape.dimension()) {
            throw SheafException.invalid(subject + " has dimension " + values.length + ", but the index has dimension "
                    + shape.dimension() + ". Embed with the model that the index was made for, or create another.");
        }
        boolean allZero = true;
        for (int i = 0; i < values.length; i++) {
            if (!Float.isFinite(values[i])) {
                throw SheafException.invalid(subject + " has " + values[i] + " at position " + i
                        + ". Send finite float32 values, at most 3.4028235e38 in size.");
            }
            allZero &= values[i] == 0;
        }
        if (allZero && shape.metric() == Metric.COSINE) {
            throw SheafException.invalid(subject + " is all zero as float32, so it has no direction for the cosine"
                    + " metric. Send a non-zero vector, or use a euclidean index.");
        }
    }

    /** A row that came through an API with other limits may stay as far past these as it is. */
    private MetadataLimits limitsThatAdmit(Metadata stored) {
        MetadataLimits bounds = limits.metadata();
        MetadataFields fields = MetadataFields.read(stored, shape.nonFilterableKeys());
        return new MetadataLimits(
                Math.max(bounds.bytes(), stored.json().length),
                Math.max(bounds.fields(), fields.topLevelCount()),
                Math.max(bounds.filterableBytes(), filterableBytes(fields)),
                fields.filterable().stream()
                        .mapToInt(Metadata.Field::valueBytes)
                        .reduce(bounds.filterableFieldBytes(), Math::max),
                bounds.strictArrays() && fields.irregularArray().isEmpty());
    }

    private static int filterableBytes(MetadataFields fields) {
        // An object's bytes are counted at its leaves.
        return fields.filterable().stream()
                .filter(field -> !field.values().isEmpty() || field.isArray())
                .mapToInt(field -> Utf8.length(field.name()) + field.valueBytes())
                .sum();
    }

    private void checkMetadata(Metadata metadata, MetadataLimits bounds) {
        requireAtMost(
                "its metadata",
                metadata.json().length,
                " bytes",
                bounds.bytes(),
                "Shorten it, or keep the content elsewhere and store a reference.");
        MetadataFields fields;
        try {
            fields = MetadataFields.read(metadata, shape.nonFilterableKeys());
        } catch (SheafException e) {
            throw SheafException.invalid("its metadata is refused because " + e.getMessage());
        }
        requireAtMost("its metadata", fields.topLevelCount(), " fields", bounds.fields(), "Drop or combine some.");
        if (bounds.strictArrays() && fields.irregularArray().isPresent()) {
            throw SheafException.invalid("the array in metadata field "
                    + Quote.text(fields.irregularArray().get())
                    + " is empty, mixes types or holds booleans. Send only strings or only numbers.");
        }
        String remedy = "Declare long text non-filterable (nonFilterableMetadataKeys) when you create the index.";
        for (Metadata.Field field : fields.filterable()) {
            if (field.valueBytes() > bounds.filterableFieldBytes()) {
                String subject = "the filterable metadata field " + Quote.text(field.name());
                throw overLimit(subject, field.valueBytes(), " bytes", bounds.filterableFieldBytes(), remedy);
            }
        }
        requireAtMost("its filterable metadata", filterableBytes(fields), " bytes", bounds.filterableBytes(), remedy);
    }

    private void checkFilter(Filter filter) {
        if (shape.nonFilterableKeys().isEmpty()) {
            return;
        }
        Filter.fieldsOf(filter).distinct().forEach(field -> {
            for (String key : shape.nonFilterableKeys()) {
                if (field.equals(key) || isHiddenUnder(key, field)) {
                    throw SheafException.invalid(
                            "Invalid filter: the index declares " + Quote.text(key) + " non-filterable"
                                    + (field.equals(key) ? "" : ", and with it " + Quote.text(field))
                                    + ". Filter on another field, or create an index that leaves it filterable.");
                }
            }
        });
    }

    /**
     * A field that is really named {@code key.name} is filterable, so only the stored data tells the two apart. An index
     * has a non-filterable key as a field only where it holds an object.
     */
    private boolean isHiddenUnder(String key, String field) {
        return field.startsWith(key + '.') && indexHasField.test(key) && !indexHasField.test(field);
    }

    private static String batchRemedy(List<?> items) {
        return items.isEmpty() ? "Send at least one." : "Split it into several requests.";
    }

    static int characters(String text) {
        return text.codePointCount(0, text.length());
    }

    private static void requireDistinct(List<String> names, String kind) {
        var seen = HashSet.<String>newHashSet(names.size());
        for (String name : names) {
            if (!seen.add(name)) {
                throw SheafException.invalid("Request must not contain duplicate keys: the " + kind + " "
                        + Quote.text(name) + " appears more than once. Send each once.");
            }
        }
    }

    static void requireCount(String subject, int found, String unit, int limit, String remedy) {
        if (found < 1 || found > limit) {
            throw SheafException.invalid(
                    finding(subject, found, unit) + ", and the limit is 1 to " + Quote.number(limit) + ". " + remedy);
        }
    }

    static void requireAtMost(String subject, int found, String unit, int limit, String remedy) {
        if (found > limit) {
            throw overLimit(subject, found, unit, limit, remedy);
        }
    }

    private static SheafException overLimit(String subject, int found, String unit, int limit, String remedy) {
        return SheafException.invalid(
                finding(subject, found, unit) + ", and the limit is " + Quote.number(limit) + ". " + remedy);
    }

    private static String finding(String subject, int found, String unit) {
        return subject + (unit.isEmpty() ? " is " : " has ") + Quote.number(found) + unit;
    }
}
