package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The small file that says what a bucket or an index is. A damaged one is remembered and reported on each use, so
 * that it takes down nothing but its own bucket or index.
 */
final class Descriptor {
    static final String BUCKET_FILE = "bucket.info";
    static final String INDEX_FILE = "index.info";

    private static final String ATTRIBUTE = "attribute.";
    private static final String NON_FILTERABLE = "nonFilterableKey.";

    /** A bucket has no shape. */
    record Content(Instant createdAt, @Nullable Shape shape, Map<String, String> attributes) {
        Content {
            createdAt = Instant.ofEpochMilli(createdAt.toEpochMilli());
            attributes = Map.copyOf(attributes);
        }
    }

    private final Path file;
    private final @Nullable SheafException damage;
    private volatile @Nullable Content content;

    private Descriptor(Path file, @Nullable Content content, @Nullable SheafException damage) {
        this.file = file;
        this.content = content;
        this.damage = damage;
    }

    /** For a file that is known to hold this content. */
    static Descriptor of(Path file, Content content) {
        return new Descriptor(file, content, null);
    }

    static Descriptor read(Path file) {
        try {
            DocumentFile document = DocumentFile.read(file);
            Shape shape = file.endsWith(INDEX_FILE) ? shape(document) : null;
            return of(file, new Content(Instant.parse(document.text("createdAt")), shape, document.group(ATTRIBUTE)));
        } catch (SheafException e) {
            return new Descriptor(file, null, e);
        }
    }

    static void write(Path file, Content content) {
        var fields = new TreeMap<String, String>();
        fields.put("createdAt", content.createdAt().toString());
        content.attributes().forEach((name, value) -> fields.put(ATTRIBUTE + name, value));
        Shape shape = content.shape();
        if (shape != null) {
            fields.put("dimension", Integer.toString(shape.dimension()));
            fields.put("metric", shape.metric().label());
            for (int i = 0; i < shape.nonFilterableKeys().size(); i++) {
                fields.put(NON_FILTERABLE + i, shape.nonFilterableKeys().get(i));
            }
        }
        DocumentFile.write(file, fields);
    }

    private static Shape shape(DocumentFile document) {
        Metric metric = Metric.labelled(document.text("metric"))
                .orElseThrow(() -> StorageErrors.damaged(document.file(), "it names an unknown metric"));
        List<String> nonFilterable = IntStream.range(
                        0, document.group(NON_FILTERABLE).size())
                .mapToObj(i -> document.text(NON_FILTERABLE + i))
                .toList();
        return new Shape((int) document.number("dimension"), metric, nonFilterable);
    }

    @Nullable
    SheafException damage() {
        return damage;
    }

    Content content() {
        Content known = content;
        if (known == null) {
            throw Objects.requireNonNull(damage);
        }
        return known;
    }

    Shape shape() {
        return Objects.requireNonNull(content().shape());
    }

    /** The caller keeps updates of one descriptor from overlapping. */
    void updateAttributes(Consumer<Map<String, String>> change) {
        Content before = content();
        var attributes = new HashMap<>(before.attributes());
        change.accept(attributes);
        var after = new Content(before.createdAt(), before.shape(), attributes);
        write(file, after);
        content = after;
    }
}
