package dev.sheaf.server;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A small index to query by hand: the named colours of CSS, as red, green and blue from 0 to 255. */
final class Demo {
    static final String BUCKET = "demo";
    static final String INDEX = "colors";
    static final String QUERY = """
            {"indexName":"colors","queryVector":{"float32":[255,120,60]},"topK":3,\
            "returnDistance":true,"returnMetadata":true}""";

    private static final Shape SHAPE = new Shape(3, Metric.EUCLIDEAN, List.of());

    private Demo() {}

    /** Makes whatever is missing. An index that holds anything is left as it is. */
    static void load(Catalog catalog, Limits quotas) {
        try {
            loadMissing(catalog, quotas);
        } catch (SheafException e) {
            if (e.problem() != Problem.BUCKET_EXISTS && e.problem() != Problem.INDEX_EXISTS) {
                throw e;
            }
            // Another node has just made it, so there is one thing fewer to make.
            load(catalog, quotas);
        }
    }

    private static void loadMissing(Catalog catalog, Limits quotas) {
        Bucket bucket = catalog.findBucket(BUCKET).orElseGet(() -> catalog.createBucket(BUCKET, Map.of(), quotas));
        VectorIndex index = bucket.findIndex(INDEX).orElseGet(() -> bucket.createIndex(INDEX, SHAPE, Map.of(), quotas));
        if (!index.shape().equals(SHAPE)) {
            throw SheafException.invalid("The demo needs the index " + BUCKET + "/" + INDEX
                    + ", but there is another of that name. Delete it, or start without --demo.");
        }
        if (index.stats().vectorCount() == 0) {
            index.put(index.check(colors(), Limits.OSS));
        }
        DemoNotes.load(bucket, quotas);
    }

    private static List<VectorRecord> colors() {
        return lines("colors.txt").stream()
                .map(line -> color(line.substring(7), line.substring(0, 6)))
                .toList();
    }

    /** A resource's lines, without its comments. */
    static List<String> lines(String resource) {
        try (InputStream in = Objects.requireNonNull(Demo.class.getResourceAsStream(resource))) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .filter(line -> !line.startsWith("#"))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static VectorRecord color(String name, String hex) {
        int rgb = HexFormat.fromHexDigits(hex);
        int red = rgb >> 16;
        int green = (rgb >> 8) & 0xff;
        int blue = rgb & 0xff;
        int most = Math.max(red, Math.max(green, blue));
        int least = Math.min(red, Math.min(green, blue));
        long lightness = Math.round((most + least) * 100.0 / 510);
        boolean neutral = most - least < 24;
        double hue = Math.toDegrees(Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue));
        String family = neutral ? "neutral" : family((hue + 360) % 360);
        var tags = JsonArray.of(lightness >= 75 ? "light" : lightness <= 35 ? "dark" : "medium");
        if (most - least >= 192) {
            tags.add("vivid");
        }
        var metadata = new JsonObject()
                .put("hex", "#" + hex)
                .put("family", family)
                .put("lightness", lightness)
                .put("warm", List.of("red", "orange", "yellow", "pink").contains(family))
                .put("tags", tags);
        return new VectorRecord(name, new float[] {red, green, blue}, Metadata.parse(metadata.encode()));
    }

    private static String family(double hue) {
        int[] starts = {15, 45, 70, 165, 190, 255, 315, 345};
        String[] names = {"orange", "yellow", "green", "cyan", "blue", "purple", "pink", "red"};
        String family = "red";
        for (int i = 0; i < starts.length && hue >= starts[i]; i++) {
            family = names[i];
        }
        return family;
    }
}
