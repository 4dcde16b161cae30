package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.vector.Metric;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * What a bucket or an index is. A damaged descriptor is remembered and reported on each use, so that it takes down
 * nothing but its own bucket or index.
 */
final class Descriptor {
    private static final String ATTRIBUTE = "attribute.";
    private static final String NON_FILTERABLE = "nonFilterableKey.";

    /** A bucket has no shape. */
    record Content(Instant createdAt, @Nullable Shape shape, StoredTextKeys text, Map<String, String> attributes) {
        Content {
            createdAt = Instant.ofEpochMilli(createdAt.toEpochMilli());
            attributes = Map.copyOf(attributes);
        }
    }

    private final DescriptorFile file;
    private @Nullable SheafException damage;
    private volatile @Nullable Content content;
    private long revision;

    private Descriptor(DescriptorFile file) {
        this.file = file;
    }

    /** Makes the folder, with the descriptor and the other files that it starts with. */
    static Descriptor create(DescriptorFile file, Content content, Map<String, byte[]> otherFiles) {
        var files = new TreeMap<>(otherFiles);
        files.put(Folders.name(file.path(0)), DocumentFile.encode(fields(content)));
        if (!file.storage().createFolder(file.folder(), files)) {
            throw new SheafException(
                    Problem.STORAGE_FAILURE,
                    file.folder()
                            + " has appeared in storage since the server started. Restart the server, or move it away.");
        }
        var descriptor = new Descriptor(file);
        descriptor.content = content;
        return descriptor;
    }

    /** For a repair: supersedes a descriptor that cannot be read. */
    static void replace(DescriptorFile file, Content content) {
        file.withNewest(revision -> file.commit(revision + 1, fields(content)));
    }

    static Descriptor read(DescriptorFile file) {
        var descriptor = new Descriptor(file);
        try {
            descriptor.load();
        } catch (SheafException e) {
            if (e.problem() == Problem.STORE_UNAVAILABLE) {
                throw e;
            }
            descriptor.damage = e;
        }
        return descriptor;
    }

    /** One that was damaged stays so until the next start, and one that has become so keeps its last content. */
    void reload() {
        try {
            if (damage == null) {
                load();
            }
        } catch (SheafException e) {
            LoggerFactory.getLogger(Descriptor.class).error(e.getMessage());
        }
    }

    DescriptorFile file() {
        return file;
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
        update(before -> {
            var attributes = new HashMap<>(before.attributes());
            change.accept(attributes);
            return new Content(before.createdAt(), before.shape(), before.text(), attributes);
        });
    }

    /** The same goes for this. */
    void updateText(StoredTextKeys text) {
        update(before -> new Content(before.createdAt(), before.shape(), text, before.attributes()));
    }

    private void update(UnaryOperator<Content> change) {
        while (true) {
            Content after = change.apply(content());
            if (file.commit(revision + 1, fields(after))) {
                revision++;
                content = after;
                return;
            }
            // An update that seemed to fail was stored after all.
            long known = revision;
            load();
            if (revision == known) {
                throw StorageErrors.damaged(file.path(known + 1), "it is not a file");
            }
        }
    }

    private void load() {
        DescriptorFile.Revision newest = file.readNewest();
        DocumentFile document = newest.document();
        Shape shape = file.isOfIndex() ? shape(document) : null;
        content = new Content(
                Instant.parse(document.text("createdAt")),
                shape,
                StoredTextKeys.read(document),
                document.group(ATTRIBUTE));
        revision = newest.number();
    }

    private static Map<String, String> fields(Content content) {
        var fields = new TreeMap<String, String>();
        fields.put("createdAt", content.createdAt().toString());
        content.attributes().forEach((name, value) -> fields.put(ATTRIBUTE + name, value));
        content.text().writeTo(fields);
        Shape shape = content.shape();
        if (shape != null) {
            fields.put("dimension", Integer.toString(shape.dimension()));
            fields.put("metric", shape.metric().label());
            for (int i = 0; i < shape.nonFilterableKeys().size(); i++) {
                fields.put(NON_FILTERABLE + i, shape.nonFilterableKeys().get(i));
            }
        }
        return fields;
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
}
