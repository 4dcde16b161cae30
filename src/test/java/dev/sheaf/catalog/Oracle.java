package dev.sheaf.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Scalar;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** An index too simple to be wrong: a sorted map, doubles and loops. */
public final class Oracle {
    public record Hit(String key, double distance) {}

    private final NavigableMap<String, VectorRecord> vectors =
            new TreeMap<>(Comparator.comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned));
    private final Map<Metadata, List<Metadata.Field>> fields = new HashMap<>();
    private final Metric metric;

    public Oracle(Metric metric) {
        this.metric = metric;
    }

    /** Records as text, since arrays have no equality of their own. Floats print exactly. */
    public static List<String> describe(List<VectorRecord> vectors) {
        return vectors.stream()
                .map(vector -> vector.key() + Arrays.toString(vector.data()) + vector.metadata())
                .toList();
    }

    public void put(List<VectorRecord> batch) {
        batch.forEach(vector -> vectors.put(vector.key(), vector));
    }

    public void delete(List<String> keys) {
        keys.forEach(vectors::remove);
    }

    public VectorRecord get(String key) {
        return vectors.get(key);
    }

    public List<VectorRecord> list(Filter filter) {
        return vectors.values().stream()
                .filter(vector -> filter.equals(Filter.EVERYTHING)
                        || matches(filter, fields.computeIfAbsent(vector.metadata(), OracleFields::of)))
                .toList();
    }

    public List<VectorRecord> select(Selection selection) {
        return list(selection.filter()).stream()
                .filter(vector -> vector.key().startsWith(selection.prefix()))
                .filter(vector -> selection.keys() == null || selection.keys().contains(vector.key()))
                .toList();
    }

    /** Returns the keys that are missing. */
    public List<String> update(List<MetadataPatch> patches) {
        for (MetadataPatch patch : patches) {
            vectors.computeIfPresent(
                    patch.key(),
                    (key, old) ->
                            new VectorRecord(key, old.data(), old.metadata().mergePatch(patch.metadata())));
        }
        return patches.stream()
                .map(MetadataPatch::key)
                .filter(key -> !vectors.containsKey(key))
                .toList();
    }

    public List<Hit> query(float[] query, int topK, Filter filter) {
        return list(filter).stream()
                .map(vector -> new Hit(vector.key(), distance(query, vector.data())))
                .sorted(Comparator.comparingDouble(Hit::distance))
                .limit(topK)
                .toList();
    }

    public double distance(float[] first, float[] second) {
        double firstLength = metric == Metric.COSINE ? length(first) : 1;
        double secondLength = metric == Metric.COSINE ? length(second) : 1;
        double sum = 0;
        for (int i = 0; i < first.length; i++) {
            double difference = first[i] / firstLength - second[i] / secondLength;
            sum += difference * difference;
        }
        return metric == Metric.COSINE ? sum / 2 : Math.sqrt(sum);
    }

    private static double length(float[] vector) {
        double sum = 0;
        for (double value : vector) {
            sum += value * value;
        }
        return Math.sqrt(sum);
    }

    public static boolean matches(Filter filter, List<Metadata.Field> fields) {
        return switch (filter) {
            case Filter.AnyOf(String field, List<Scalar> wanted) ->
                values(fields, field).anyMatch(wanted::contains);
            case Filter.Range range ->
                values(fields, range.path())
                        .flatMap(value -> range.comparesDates() ? OracleFields.seconds(value) : number(value))
                        .anyMatch(number -> isWithin(number, range.lower(), range.upper()));
            case Filter.StartsWith(String field, String prefix) ->
                values(fields, field)
                        .anyMatch(value -> value instanceof Scalar.Text(String text) && text.startsWith(prefix));
            case Filter.Exists(String field) ->
                fields.stream().anyMatch(each -> each.name().equals(field));
            case Filter.Not(Filter operand) -> !matches(operand, fields);
            case Filter.All(List<Filter> operands) -> operands.stream().allMatch(each -> matches(each, fields));
            case Filter.Any(List<Filter> operands) -> operands.stream().anyMatch(each -> matches(each, fields));
        };
    }

    private static Stream<BigDecimal> number(Scalar value) {
        return value instanceof Scalar.Decimal(BigDecimal number) ? Stream.of(number) : Stream.empty();
    }

    private static boolean isWithin(BigDecimal number, Filter.Bound lower, Filter.Bound upper) {
        return (lower == null || number.compareTo(lower.value()) >= (lower.inclusive() ? 0 : 1))
                && (upper == null || upper.value().compareTo(number) >= (upper.inclusive() ? 0 : 1));
    }

    private static Stream<Scalar> values(List<Metadata.Field> fields, String name) {
        return fields.stream().filter(field -> field.name().equals(name)).flatMap(field -> field.values().stream());
    }
}
