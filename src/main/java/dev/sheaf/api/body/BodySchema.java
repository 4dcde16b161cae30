package dev.sheaf.api.body;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.core.json.pointer.JsonPointer;
import io.vertx.json.schema.Draft;
import io.vertx.json.schema.JsonSchema;
import io.vertx.json.schema.JsonSchemaOptions;
import io.vertx.json.schema.OutputFormat;
import io.vertx.json.schema.OutputUnit;
import io.vertx.json.schema.Validator;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One file of {@code schemas/}, ready to validate bodies. Thread-safe. */
public final class BodySchema {
    private static final int LONGEST_OUTLINE = 512;
    private static final int MOST_OUTLINES = 1_024;
    private static final int FEW_ITEMS = 256;
    private static final int MOST_FAULTS = 16_384;

    private final String file;
    private final JsonObject schema;
    private final Validator validator;
    private final Validator reporter;
    private final Set<String> namedFields = new HashSet<>();
    /** Queries differ mostly in their numbers and filters, which the validator does not see, so its verdict is reused. */
    private final Set<String> validOutlines = ConcurrentHashMap.newKeySet();

    private BodySchema(String file, JsonObject schema) {
        this.file = file;
        this.schema = schema;
        this.validator = validator(schema, OutputFormat.Flag);
        this.reporter = validator(schema, OutputFormat.Basic);
        collectNames(schema, namedFields);
    }

    private static void collectNames(@Nullable Object node, Set<String> names) {
        if (node instanceof JsonArray array) {
            array.forEach(item -> collectNames(item, names));
        } else if (node instanceof JsonObject object) {
            if (object.getValue("properties") instanceof JsonObject properties) {
                names.addAll(properties.fieldNames());
            }
            if (object.getValue("required") instanceof JsonArray required) {
                required.forEach(name -> names.add(String.valueOf(name)));
            }
            object.forEach(field -> collectNames(field.getValue(), names));
        }
    }

    private static Validator validator(JsonObject schema, OutputFormat format) {
        var options = new JsonSchemaOptions()
                .setDraft(Draft.DRAFT202012)
                .setBaseUri("app:///")
                .setOutputFormat(format);
        return Validator.create(JsonSchema.of(schema.copy()), options);
    }

    /** Loads {@code schemas/<folder>/<name>.json}. Its references may point into itself or into files beside it. */
    public static BodySchema load(String folder, String name) {
        return new BodySchema(folder + "/" + name + ".json", (JsonObject)
                inlined(read(folder, name + ".json"), folder, name + ".json"));
    }

    /** The path under {@code schemas/}. */
    public String file() {
        return file;
    }

    /** A copy of the schema, with its references replaced by their targets. */
    public JsonObject json() {
        return schema.copy();
    }

    public void check(RequestBody body) {
        check(body, Problem.INVALID_ARGUMENT);
    }

    /** Refuses an invalid body with the first field at fault, what was found there and what is allowed. */
    public void check(RequestBody body, Problem problem) {
        var outline = new StringBuilder(128);
        String brief = appendOutline(body.fields(), outline) ? outline.toString() : null;
        if (brief != null && validOutlines.contains(brief)) {
            return;
        }
        Optional<String> nearMiss = NearMisses.find(schema, body.fields());
        if (nearMiss.isPresent()) {
            throw new SheafException(problem, nearMiss.get());
        }
        if (!validator.validate(body.fields()).getValid()) {
            OutputUnit result = reporter.validate(upToFirstFault(body.fields()));
            throw new SheafException(problem, SchemaMessages.describe(result, schema, body.fields()));
        }
        if (brief != null) {
            if (validOutlines.size() >= MOST_OUTLINES) {
                validOutlines.clear();
            }
            validOutlines.add(brief);
        }
    }

    /** A report lists every fault, which for a large batch takes far more memory than the body. */
    private Object upToFirstFault(JsonObject invalid) {
        int kept = FEW_ITEMS;
        while (true) {
            Object start = shortened(invalid, kept);
            if (!validator.validate(start).getValid()) {
                return start;
            }
            kept += Math.min(kept, MOST_FAULTS);
        }
    }

    /** Copies a tree with only the first items of each array and object, and every field that the schema names. */
    private Object shortened(Object node, int kept) {
        if (node instanceof JsonArray array) {
            var copy = new JsonArray();
            array.stream().limit(kept).forEach(item -> copy.add(item == null ? null : shortened(item, kept)));
            return copy;
        }
        if (node instanceof JsonObject object) {
            var copy = new JsonObject();
            for (String name : object.fieldNames()) {
                if (copy.size() < kept || namedFields.contains(name)) {
                    Object value = object.getValue(name);
                    copy.put(name, value == null ? null : shortened(value, kept));
                }
            }
            return copy;
        }
        return node;
    }

    /** Writes all that the validator would see, so that no two trees read alike. Returns false once it is too long. */
    private static boolean appendOutline(@Nullable Object node, StringBuilder outline) {
        switch (node) {
            case JsonObject object -> {
                outline.append('{');
                for (Map.Entry<String, Object> field : object.getMap().entrySet()) {
                    if (!appendOutline(field.getKey(), outline) || !appendOutline(field.getValue(), outline)) {
                        return false;
                    }
                }
                outline.append('}');
            }
            case JsonArray array -> {
                outline.append('[');
                for (Object item : array.getList()) {
                    if (!appendOutline(item, outline)) {
                        return false;
                    }
                }
                outline.append(']');
            }
            case String text ->
                outline.append('"').append(text.length()).append(':').append(text);
            case null, default -> outline.append(node).append(',');
        }
        return outline.length() <= LONGEST_OUTLINE;
    }

    /** With references replaced by their targets, validation is faster and an error's location is a plain pointer. */
    private static Object inlined(@Nullable Object node, String folder, String file) {
        if (node instanceof JsonArray array) {
            return new JsonArray(
                    array.stream().map(item -> inlined(item, folder, file)).toList());
        }
        if (!(node instanceof JsonObject object)) {
            return Objects.requireNonNull(node);
        }
        var copy = new JsonObject();
        if (object.getValue("$ref") instanceof String reference) {
            String[] parts = reference.split("#", -1);
            String targetFile = parts[0].isEmpty() ? file : parts[0];
            Object target = JsonPointer.from(parts.length > 1 ? parts[1] : "").queryJson(read(folder, targetFile));
            copy = (JsonObject) inlined(Objects.requireNonNull(target, reference), folder, targetFile);
        }
        for (String keyword : object.fieldNames()) {
            if (!keyword.equals("$ref") && !keyword.equals("$defs")) {
                copy.put(keyword, inlined(object.getValue(keyword), folder, file));
            }
        }
        return copy;
    }

    private static JsonObject read(String folder, String file) {
        String resource = "/schemas/" + folder + "/" + file;
        try (InputStream in = Objects.requireNonNull(BodySchema.class.getResourceAsStream(resource), resource)) {
            return new JsonObject(Buffer.buffer(in.readAllBytes()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
