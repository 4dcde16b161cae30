package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.operations.Route;
import dev.sheaf.api.oss.OssRoutes;
import dev.sheaf.api.pipeline.Dialect;
import dev.sheaf.api.s3.S3Routes;
import dev.sheaf.error.Problem;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** Generates the OpenAPI description from the route tables, {@code schemas/} and the dialects' error codes. */
final class OpenApiDocument {
    private static final Pattern PATH_VARIABLE = Pattern.compile("\\{(\\w+)}");
    private static final Pattern LOCAL_REFERENCE = Pattern.compile("#/\\$defs/(\\w+)");
    private static final Pattern UNICODE_PATTERN = Pattern.compile("\"pattern\"(?=:\"[^\"]*\\\\p\\{)");
    private static final List<Integer> WITH_RETRY_AFTER = List.of(429, 503);

    /** The ways in which the two APIs' descriptions differ. */
    private record Api(String name, List<Route> routes, String requestIdHeader) {
        boolean isOss() {
            return name.equals("oss");
        }

        /** Components of both APIs share one namespace. */
        String component(String local) {
            return capitalized(name) + capitalized(local);
        }
    }

    private final JsonObject document = frame();
    private final JsonObject statuses = take("x-statuses");
    private final JsonObject overlays = take("x-operations");

    private OpenApiDocument() {}

    static JsonObject describe(List<Dialect> dialects) {
        var builder = new OpenApiDocument();
        builder.document.getJsonObject("info").put("version", Version.number());
        for (Api api : List.of(
                new Api("oss", OssRoutes.all(), "x-oss-request-id"),
                new Api("s3", S3Routes.all(), "x-amzn-requestid"))) {
            Dialect dialect = dialects.stream()
                    .filter(each -> each.name().equals(api.name()))
                    .findFirst()
                    .orElseThrow();
            builder.add(api, dialect);
        }
        return builder.document;
    }

    private void add(Api api, Dialect dialect) {
        JsonObject errors = addErrors(api, dialect);
        JsonObject replies = replySchemas(api);
        replies.fieldNames().forEach(name -> {
            if (Character.isLowerCase(name.charAt(0))) {
                components("schemas").put(api.component(name), replies.getJsonObject(name));
            }
        });
        for (Route route : api.routes()) {
            String path = route.path() + (route.subresource().isEmpty() ? "" : "?" + route.subresource());
            JsonObject item = child(document.getJsonObject("paths"), path);
            PATH_VARIABLE
                    .matcher(path)
                    .results()
                    .forEach(variable ->
                            item.put("parameters", JsonArray.of(reference("parameters", variable.group(1)))));
            JsonObject operation = request(api, route)
                    .put("responses", success(api, route, replies).mergeIn(errors));
            operation.mergeIn(overlays.getJsonObject(operation.getString("operationId"), new JsonObject()), true);
            item.put(route.method().name().toLowerCase(Locale.ROOT), operation);
        }
    }

    private JsonObject request(Api api, Route route) {
        var operation = new JsonObject()
                .put("operationId", api.name() + route.operation())
                .put("tags", JsonArray.of(api.name()))
                .put("summary", route.operation())
                .put(
                        "security",
                        JsonArray.of(
                                JsonObject.of("basic", new JsonArray()),
                                JsonObject.of(api.name() + "Signature", new JsonArray())));
        BodySchema schema = route.schema();
        if (schema != null && List.of(HttpMethod.POST, HttpMethod.PUT).contains(route.method())) {
            JsonObject body = portable(schema.json());
            body.remove("$schema");
            body.remove("title");
            if (body.containsKey("description")) {
                operation.put("description", body.getString("description"));
            }
            operation.put(
                    "requestBody",
                    JsonObject.of(
                            "required", true, "content", json(api.component(route.operation() + "Request"), body)));
        }
        return operation;
    }

    /** Python's tools refuse a whole description for one Unicode class, so such a pattern becomes a note. */
    private static JsonObject portable(JsonObject schema) {
        return new JsonObject(UNICODE_PATTERN.matcher(schema.encode()).replaceAll("\"x-unicode-pattern\""));
    }

    private JsonObject success(Api api, Route route, JsonObject replies) {
        var response = JsonObject.of("description", "Success.", "headers", headers(api));
        JsonObject body = replies.getJsonObject(route.operation());
        if (body != null) {
            response.put("content", json(api.component(route.operation() + "Reply"), body));
        } else if (!api.isOss()) {
            response.put("content", json("Empty", JsonObject.of("type", "object")));
        }
        boolean noContent = api.isOss() && route.operation().startsWith("Delete");
        return JsonObject.of(noContent ? "204" : "200", response);
    }

    /** Returns the references to them, by status. */
    private JsonObject addErrors(Api api, Dialect dialect) {
        Map<Integer, SortedSet<String>> codes = new TreeMap<>();
        Stream.<ErrorCode>concat(
                        Stream.of(Problem.values()).map(dialect::codeFor),
                        Stream.of(Refusal.values()).map(dialect::codeFor))
                .forEach(code -> codes.computeIfAbsent(code.status(), _ -> new TreeSet<>())
                        .add(code.name()));
        var references = new JsonObject();
        codes.forEach((status, names) -> {
            JsonObject headers = headers(api);
            if (!api.isOss()) {
                headers.put("x-amzn-errortype", reference("headers", "errorType"));
            }
            if (WITH_RETRY_AFTER.contains(status)) {
                headers.put("Retry-After", reference("headers", "retryAfter"));
            }
            String meaning = statuses.getString(status.toString(), "An error.");
            var response = new JsonObject()
                    .put("description", meaning + " The codes include " + String.join(", ", names) + ".")
                    .put("headers", headers)
                    .put("content", json(api.component("error")));
            String name = api.component(status.toString());
            components("responses").put(name, response);
            references.put(status.toString(), reference("responses", name));
        });
        return references;
    }

    private static JsonObject headers(Api api) {
        return JsonObject.of(api.requestIdHeader(), reference("headers", "requestId"));
    }

    private JsonObject json(String name, JsonObject schema) {
        components("schemas").put(name, schema);
        return json(name);
    }

    private static JsonObject json(String schemaName) {
        return JsonObject.of("application/json", JsonObject.of("schema", reference("schemas", schemaName)));
    }

    private JsonObject take(String section) {
        JsonObject taken = document.getJsonObject(section);
        document.remove(section);
        return taken;
    }

    private JsonObject components(String kind) {
        return child(document.getJsonObject("components"), kind);
    }

    private static JsonObject child(JsonObject parent, String name) {
        if (!parent.containsKey(name)) {
            parent.put(name, new JsonObject());
        }
        return parent.getJsonObject(name);
    }

    private static JsonObject reference(String kind, String name) {
        return JsonObject.of("$ref", "#/components/" + kind + "/" + name);
    }

    private static JsonObject replySchemas(Api api) {
        String text = LOCAL_REFERENCE
                .matcher(resource("/schemas/replies/" + api.name() + ".json"))
                .replaceAll(local -> "#/components/schemas/" + api.component(local.group(1)));
        return new JsonObject(text).getJsonObject("$defs");
    }

    private static JsonObject frame() {
        Object yaml = new Load(LoadSettings.builder().build()).loadFromString(resource("openapi.yaml"));
        return new JsonObject(Json.encode(yaml));
    }

    private static String resource(String name) {
        try (InputStream in = Objects.requireNonNull(OpenApiDocument.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String capitalized(String word) {
        return word.substring(0, 1).toUpperCase(Locale.ROOT) + word.substring(1);
    }
}
