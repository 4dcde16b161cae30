package dev.sheaf.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.error.Quote;
import dev.sheaf.text.TextKey;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * All that is needed to create an index again. Its JSON has the fields of PutVectorIndex.
 *
 * @param dimension 0, with an empty metric, when nothing is known
 */
record IndexSettings(int dimension, String metric, List<String> nonFilterableKeys, List<TextKey> textKeys) {
    static final IndexSettings UNKNOWN = new IndexSettings(0, "", List.of(), List.of());

    private static final int MOST_FILE_BYTES = 1 << 20;

    static IndexSettings of(JsonObject index) {
        JsonObject metadata = index.getJsonObject("metadata", new JsonObject());
        return new IndexSettings(
                index.getInteger("dimension", 0),
                index.getString("distanceMetric", ""),
                metadata.getJsonArray("nonFilterableMetadataKeys", new JsonArray()).stream()
                        .map(String.class::cast)
                        .toList(),
                metadata.getJsonArray("textSearchConfigurations", new JsonArray()).stream()
                        .map(JsonObject.class::cast)
                        .map(key -> TextKey.parse(Objects.requireNonNull(key.getString("metadataKey")) + ":"
                                + key.getString("language", "")))
                        .toList());
    }

    static IndexSettings read(Path file) throws IOException {
        return parse(file)
                .orElseThrow(() -> new CommandException(
                        ExitCode.INVALID_INPUT,
                        Quote.text(file.toString()) + " does not hold an index's settings, such as {\"dimension\": 384,"
                                + " \"distanceMetric\": \"cosine\"}. Correct it, export again, or remove it."));
    }

    /** Returns nothing if the file holds something else. */
    static Optional<IndexSettings> parse(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file);
                var text = new TextInput(new ByteArrayInputStream(in.readNBytes(MOST_FILE_BYTES)), null, "")) {
            IndexSettings settings = of(new JsonObject(Json.compact(text.readAllAsString())));
            return Optional.of(settings)
                    .filter(found -> found.dimension() > 0 && !found.metric().isEmpty());
        } catch (BadFileException | JsonProcessingException | RuntimeException _) {
            return Optional.empty(); // Any field may be missing, or of any type.
        }
    }

    void write(Path file) throws IOException {
        try (var partial = new PartialFile(file, 0)) {
            String json = addTo(new Body(), "metadata").toString();
            partial.out().write((Json.pretty(json) + "\n").getBytes(UTF_8));
            partial.publish();
        }
    }

    /** @param metadataField the two APIs' one difference */
    Body addTo(Body body, String metadataField) {
        var metadata = new Body();
        if (!nonFilterableKeys.isEmpty()) {
            metadata.texts("nonFilterableMetadataKeys", nonFilterableKeys);
        }
        if (!textKeys.isEmpty()) {
            addTextKeys(metadata, textKeys);
        }
        return body.text("dataType", "float32")
                .json("dimension", dimension)
                .text("distanceMetric", metric)
                .json(metadataField, nonFilterableKeys.isEmpty() && textKeys.isEmpty() ? null : metadata);
    }

    static Body addTextKeys(Body body, List<TextKey> keys) {
        return body.json(
                "textSearchConfigurations",
                keys.stream()
                        .map(key -> new Body()
                                .text("metadataKey", key.metadataKey())
                                .text(
                                        "language",
                                        key.language().code().isEmpty()
                                                ? null
                                                : key.language().code())
                                .toString())
                        .collect(joining(",", "[", "]")));
    }

    IndexSettings withNonFilterable(List<String> more) {
        return new IndexSettings(
                dimension,
                metric,
                Stream.concat(nonFilterableKeys.stream(), more.stream()).toList(),
                textKeys);
    }

    static String names(List<String> keys) {
        return keys.stream().map(Quote::text).collect(joining(", "));
    }

    static String describe(List<TextKey> keys) {
        return names(keys.stream()
                .map(key -> key.metadataKey()
                        + (key.language().code().isEmpty()
                                ? ""
                                : ":" + key.language().code()))
                .toList());
    }

    @Override
    public String toString() {
        return "dimension " + dimension + ", " + metric + " distance"
                + (nonFilterableKeys.isEmpty() ? "" : ", non-filterable " + names(nonFilterableKeys))
                + (textKeys.isEmpty() ? "" : ", text search on " + describe(textKeys));
    }
}
