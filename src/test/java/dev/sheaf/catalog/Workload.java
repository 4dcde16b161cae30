package dev.sheaf.catalog;

import static java.util.stream.Collectors.joining;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Seeded keys, vectors, metadata and filters, drawn from small pools so that they collide. The stored fixture was
 * written from it, so what a seed gives must not change.
 */
public final class Workload {
    private static final String LONG = "a shared opening that is longer than what a term keeps of it, ".repeat(2);
    private static final List<String> FIELDS =
            List.of("a", "b", "ab", "", "\u540d", LONG + "one name", LONG + "another");
    private static final List<String> TEXTS = List.of(
            "", "x", "xy", "X", "1", "\u00e9", "\ud83d\ude00", "\\u0000", LONG, LONG + "and more", LONG + "and less");
    private static final List<String> NUMBERS = List.of(
            "0",
            "-0.0",
            "1",
            "1.0",
            "1.5",
            "1.50",
            "15e-1",
            "10",
            "100",
            "-1",
            "-1.5",
            "-1.25",
            "-10",
            "0.001",
            "1e300",
            "-1e-300",
            "9007199254740992",
            "9007199254740993");
    private static final List<String> KEY_STEMS = List.of("k", "K", "k/", "\uff5e", "\ud83d\ude00", "k\0");

    /** Few enough that paths meet, also with a name that has a dot of its own. */
    private static final List<String> NESTED_NAMES = List.of("a", "b", "a.b", "");

    private static final List<String> DAYS = List.of("1969-12-31", "2024-02-29", "2024-03-01");
    private static final List<String> TIMES =
            List.of("T00:00", "T00:30:00", " 22:30:00", "t22:30:00.000", "T23:59:59.999999999", "T00:00:00.000000001");
    private static final List<String> OFFSETS = List.of("", "Z", "z", "+02:00", "-01:30", "+00:00");
    private static final List<String> NEARLY_DATES = List.of("2023-02-29", "2024-03-01T", "2024-03-01 at noon", "2024");

    private final Random random;
    private final int dimension;
    private final int keyCount;
    private boolean dates;
    private boolean nested;

    public Workload(long seed, int dimension, int keyCount) {
        random = new Random(seed);
        this.dimension = dimension;
        this.keyCount = keyCount;
    }

    /** Adds strings that are dates or nearly so, and ranges of dates. */
    public Workload withDates() {
        dates = true;
        return this;
    }

    /** Adds objects, nulls and arrays of anything, and filters on paths. Format 1 could not store these. */
    public Workload withNesting() {
        nested = true;
        return this;
    }

    int below(int bound) {
        return random.nextInt(bound);
    }

    public List<String> keys(int most) {
        return Stream.generate(() -> random.nextInt(keyCount))
                .limit(1 + random.nextInt(most))
                .distinct()
                .map(number -> KEY_STEMS.get(number % KEY_STEMS.size()) + number)
                .toList();
    }

    public List<VectorRecord> batch(int most) {
        return keys(most).stream()
                .map(key -> new VectorRecord(key, vector(), metadata()))
                .toList();
    }

    /** One in ten is one of a few duplicates. */
    float[] vector() {
        Random source = random.nextInt(10) == 0 ? new Random(1_000L * random.nextInt(8)) : random;
        float[] vector = new float[dimension];
        for (int i = 0; i < dimension; i++) {
            vector[i] = (source.nextFloat() - 0.4f) / (1 + i);
        }
        return vector;
    }

    private Metadata metadata() {
        if (nested && random.nextBoolean()) {
            return Metadata.parse(object(3).replace('\'', '"'));
        }
        String fields = some(4, () -> pick(FIELDS))
                .distinct()
                .map(field -> "'" + field + "':" + (random.nextInt(4) == 0 ? array(0) : scalar()))
                .collect(joining(",", "{", "}"));
        return Metadata.parse(fields.replace('\'', '"'));
    }

    private String object(int depth) {
        return some(4, () -> pick(NESTED_NAMES))
                .distinct()
                .map(name -> "'" + name + "':" + value(depth - 1))
                .collect(joining(",", "{", "}"));
    }

    private String value(int depth) {
        return switch (random.nextInt(depth > 0 ? 8 : 4)) {
            case 0 -> "null";
            case 1, 2, 3 -> scalar();
            case 4 -> some(4, () -> value(depth - 1)).collect(joining(",", "[", "]"));
            default -> object(depth);
        };
    }

    private String path() {
        return nested && random.nextBoolean()
                ? Stream.generate(() -> pick(NESTED_NAMES))
                        .limit(1L + random.nextInt(2))
                        .collect(joining("."))
                : pick(FIELDS);
    }

    /** A start of some key, cut anywhere between two characters. */
    public String prefix() {
        String key = keys(1).getFirst();
        return key.substring(0, key.offsetByCodePoints(0, random.nextInt(1 + key.codePointCount(0, key.length()))));
    }

    List<MetadataPatch> patches(int most) {
        return keys(most).stream()
                .map(key -> new MetadataPatch(key, metadata()))
                .toList();
    }

    public Filter filter() {
        return random.nextInt(3) == 0 ? Filter.EVERYTHING : Store.filter(filter(2));
    }

    private String filter(int depth) {
        if (depth > 0 && random.nextInt(3) == 0) {
            String operands = Stream.concat(Stream.of(filter(depth - 1)), some(3, () -> filter(depth - 1)))
                    .collect(joining(","));
            return "{'" + pick(List.of("$and", "$or")) + "':[" + operands + "]}";
        }
        return "{'" + path() + "':" + condition() + "}";
    }

    private String condition() {
        if (dates && random.nextInt(3) == 0) {
            return "{" + dateBound() + (random.nextBoolean() ? "," + dateBound() : "") + "}";
        }
        return switch (random.nextInt(7)) {
            case 0 -> scalar();
            case 1 -> "{'" + pick(List.of("$eq", "$ne")) + "':" + scalar() + "}";
            case 2 -> "{'" + pick(List.of("$in", "$nin")) + "':" + array(1) + "}";
            case 3 -> "{'$exists':" + random.nextBoolean() + "}";
            case 4 -> "{'$startsWith':'" + pick(TEXTS) + "'}";
            case 5 -> "{" + bound() + "}";
            default -> "{" + bound() + "," + bound() + "}";
        };
    }

    private String bound() {
        return "'" + pick(List.of("$gt", "$gte", "$lt", "$lte")) + "':" + pick(NUMBERS);
    }

    private String dateBound() {
        return "'" + pick(List.of("$gt", "$gte", "$lt", "$lte")) + "':'" + date() + "'";
    }

    private String date() {
        return pick(DAYS) + (random.nextInt(3) == 0 ? "" : pick(TIMES) + pick(OFFSETS));
    }

    private String array(int fewest) {
        return Stream.generate(this::scalar)
                .limit(fewest + (long) random.nextInt(4))
                .collect(joining(",", "[", "]"));
    }

    private String scalar() {
        if (dates && random.nextInt(3) == 0) {
            return "'" + (random.nextInt(6) == 0 ? pick(NEARLY_DATES) : date()) + "'";
        }
        return switch (random.nextInt(5)) {
            case 0 -> Boolean.toString(random.nextBoolean());
            case 1, 2 -> pick(NUMBERS);
            default -> "'" + pick(TEXTS) + "'";
        };
    }

    private Stream<String> some(int fewerThan, Supplier<String> item) {
        return Stream.generate(item).limit(random.nextInt(fewerThan)).toList().stream();
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
