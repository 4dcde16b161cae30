package dev.sheaf.catalog;

import static java.util.stream.Collectors.joining;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Seeded rows and queries whose words are as unevenly common as real ones. */
final class TextWorkload {
    static final int DIMENSION = 4;
    private static final int WORDS = 3_000;

    private final Random random;
    private final int keySpace;

    TextWorkload(long seed, int keySpace) {
        random = new Random(seed);
        this.keySpace = keySpace;
    }

    List<String> keys(int count) {
        return random.ints(0, keySpace)
                .distinct()
                .limit(count)
                .mapToObj(key -> "k" + key)
                .toList();
    }

    /** Each batch has a usual length of its own, so that segments' averages differ from the index's. */
    List<VectorRecord> batch(int rows) {
        int longest = 3 + random.nextInt(30);
        return keys(rows).stream()
                .map(key -> new VectorRecord(key, vector(), metadata(longest)))
                .toList();
    }

    float[] vector() {
        return new float[] {random.nextFloat(), random.nextFloat(), random.nextFloat(), random.nextFloat()};
    }

    TextQuery query(List<TextKey> keys) {
        int first = random.nextInt(keys.size());
        List<QueryText> texts = keys.subList(first, first + 1 + random.nextInt(keys.size() - first)).stream()
                .map(key -> new QueryText(key.metadataKey(), words(random.nextInt(10) == 0 ? 25 : 4)))
                .toList();
        Filter filter = random.nextBoolean()
                ? Filter.EVERYTHING
                : Store.filter("{'group':{'$lt':" + List.of(1, 10, 90).get(random.nextInt(3)) + "}}");
        return TextQuery.of(texts, List.of(1, 10, 10, 100).get(random.nextInt(4)), filter);
    }

    private Metadata metadata(int longest) {
        String body = switch (random.nextInt(20)) {
            case 0 -> "7";
            case 1 -> "\"the of\"";
            case 2 -> "[\"" + words(longest) + "\",\"" + words(longest) + "\"]";
            case 3 -> "\"" + (word() + " ").repeat(1 + random.nextInt(40)) + "\"";
            default -> "\"" + words(longest) + "\"";
        };
        String title = random.nextBoolean() ? "" : ",\"title\":\"" + words(3) + "\"";
        return Metadata.parse("{\"group\":" + random.nextInt(100) + ",\"body\":" + body + title + "}");
    }

    private String words(int most) {
        return IntStream.rangeClosed(0, random.nextInt(most))
                .mapToObj(_ -> word())
                .collect(joining(" "));
    }

    private String word() {
        return "word" + (int) Math.pow(WORDS, random.nextDouble()) + (random.nextInt(8) == 0 ? "s" : "");
    }
}
