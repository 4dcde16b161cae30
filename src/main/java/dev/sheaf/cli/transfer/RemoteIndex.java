package dev.sheaf.cli.transfer;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.RefusedException;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.JsonRow;
import dev.sheaf.segment.VectorRecord;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The calls that a transfer makes on one index. */
record RemoteIndex(ApiClient client, String bucket, String name) {

    /** @param createdAt tells this index from an earlier one of the same name */
    record Description(int dimension, String metric, String createdAt, OptionalLong count) {
        /** For a key that may write or list an index but not describe it. */
        static final Description UNKNOWN = new Description(0, "", "", OptionalLong.empty());
    }

    /** @param nextToken empty on the last page */
    record Page(List<VectorRecord> vectors, String nextToken) {}

    Description describe() throws InterruptedException {
        try {
            JsonObject index = new JsonObject(call("getVectorIndex", Body.forIndex(name))).getJsonObject("index");
            if (index == null) {
                throw notTheApi();
            }
            Long count = index.getJsonObject("stats", new JsonObject()).getLong("vectorCount");
            return new Description(
                    index.getInteger("dimension", 0),
                    index.getString("distanceMetric", ""),
                    index.getString("createTime", ""),
                    count == null ? OptionalLong.empty() : OptionalLong.of(count));
        } catch (DecodeException _) {
            throw notTheApi();
        } catch (RefusedException e) {
            if (e.code().equals("AccessDenied")) {
                return Description.UNKNOWN;
            }
            throw e;
        }
    }

    /** Creates the index, and its bucket if need be. Another import may be doing the same at this moment. */
    void create(int dimension, @Nullable String metric, List<String> nonFilterableKeys) throws InterruptedException {
        Body body = Body.forIndex(name)
                .json("dimension", dimension)
                .text("distanceMetric", metric)
                .json(
                        "metadata",
                        nonFilterableKeys.isEmpty()
                                ? null
                                : new Body().texts("nonFilterableMetadataKeys", nonFilterableKeys));
        Request createIndex = Request.post(bucket, "putVectorIndex", body);
        try {
            ensure(createIndex);
        } catch (RefusedException e) {
            if (!e.code().equals("NoSuchBucket")) {
                throw e;
            }
            ensure(Request.onBucket("PUT", bucket, "", ""));
            ensure(createIndex);
        }
    }

    private void ensure(Request creation) throws InterruptedException {
        try {
            client.call(creation);
        } catch (RefusedException e) {
            if (e.exitCode() != ExitCode.CONFLICT) {
                throw e;
            }
        }
    }

    void put(List<String> vectors) throws InterruptedException {
        call("putVectors", Body.forIndex(name).json("vectors", "[" + String.join(",", vectors) + "]"));
    }

    Page list(String token, @Nullable String filter) throws IOException, InterruptedException {
        String answer = call(
                "listVectors",
                Body.forIndex(name)
                        .text("nextToken", token.isEmpty() ? null : token)
                        .json("filter", filter)
                        .json("returnData", true)
                        .json("returnMetadata", true));
        try (JsonParser parser = Json.parser(answer)) {
            List<VectorRecord> vectors = null;
            String nextToken = "";
            parser.nextToken();
            for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
                JsonToken value = parser.nextToken();
                if (field.equals("vectors") && value == JsonToken.START_ARRAY) {
                    vectors = JsonRow.readVectors(parser);
                } else if (field.equals("nextToken")) {
                    nextToken = parser.getValueAsString("");
                }
                parser.skipChildren();
            }
            if (vectors == null) {
                throw notTheApi();
            }
            return new Page(vectors, nextToken);
        } catch (JsonProcessingException _) {
            throw notTheApi();
        }
    }

    private String call(String operation, Body body) throws InterruptedException {
        return client.call(Request.post(bucket, operation, body));
    }

    private static CommandException notTheApi() {
        return new CommandException(
                ExitCode.FAILED,
                "The answer is not that of the OSS Vectors API. Check that the endpoint is a Sheaf server.");
    }

    @Override
    public String toString() {
        return bucket + "/" + name;
    }
}
