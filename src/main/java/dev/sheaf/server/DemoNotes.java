package dev.sheaf.server;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import io.vertx.core.json.JsonObject;
import java.util.List;
import java.util.Map;

/** Short texts to search by words. A note's vector says how much it is about the kitchen, the garden and the workshop. */
final class DemoNotes {
    static final String INDEX = "notes";
    static final String QUERY = """
            {"indexName":"notes","queryTexts":[{"metadataKey":"text","text":"sharpening a blade"}],"topK":3,\
            "returnScores":true,"returnMetadata":true}""";

    private static final Shape SHAPE = new Shape(3, Metric.COSINE, List.of("text"));
    private static final List<String> TOPICS = List.of("kitchen", "garden", "workshop");

    private DemoNotes() {}

    /** Makes whatever is missing. An index that holds anything, or has another shape, is left as it is. */
    static void load(Bucket bucket, Limits quotas) {
        List<TextKey> keys = List.of(new TextKey("text", Language.ENGLISH));
        VectorIndex index =
                bucket.findIndex(INDEX).orElseGet(() -> bucket.createIndex(INDEX, SHAPE, keys, Map.of(), quotas));
        if (index.shape().equals(SHAPE) && index.stats().vectorCount() == 0) {
            index.put(index.check(
                    Demo.lines("notes.txt").stream().map(DemoNotes::note).toList(), Limits.OSS));
        }
    }

    private static VectorRecord note(String line) {
        String[] fields = line.split(" \\| ", 4);
        float[] vector = new float[TOPICS.size()];
        int strongest = 0;
        for (int i = 0; i < vector.length; i++) {
            vector[i] = Character.digit(fields[0].charAt(i), 10);
            strongest = vector[i] > vector[strongest] ? i : strongest;
        }
        var metadata = JsonObject.of("title", fields[2], "topic", TOPICS.get(strongest), "text", fields[3]);
        return new VectorRecord(fields[1], vector, Metadata.parse(metadata.encode()));
    }
}
