package dev.sheaf.cli.transfer;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.RefusedException;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The calls that a transfer makes on one index. */
record RemoteIndex(ApiClient client, String bucket, String name) {

    /** @param createdAt tells this index from an earlier one of the same name */
    record Description(IndexSettings settings, String createdAt, OptionalLong count) {
        /** For a key that may write or list an index but not describe it. */
        static final Description UNKNOWN = new Description(IndexSettings.UNKNOWN, "", OptionalLong.empty());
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
                    IndexSettings.of(index),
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

    /**
     * Creates the index, and its bucket if need be.
     *
     * @return false if another import has just done so
     */
    boolean create(IndexSettings settings) throws InterruptedException {
        Request oss = Request.post(bucket, "putVectorIndex", settings.addTo(Body.forIndex(name), "metadata"));
        Request s3 = Request.s3("CreateIndex", settings.addTo(s3Address(), "metadataConfiguration"));
        try {
            return createThroughEither(oss, s3);
        } catch (RefusedException e) {
            if (e.exitCode() != ExitCode.NOT_FOUND) {
                throw e;
            }
            createThroughEither(
                    Request.onBucket("PUT", bucket, "", ""),
                    Request.s3("CreateVectorBucket", new Body().text("vectorBucketName", bucket)));
            return createThroughEither(oss, s3);
        }
    }

    /** Each API has its own rules for new names: only OSS takes "Docs", and only S3 takes "my-docs". */
    private boolean createThroughEither(Request oss, Request s3) throws InterruptedException {
        try {
            return createThrough(oss);
        } catch (RefusedException first) {
            if (first.exitCode() != ExitCode.INVALID_INPUT) {
                throw first;
            }
            try {
                return createThrough(s3);
            } catch (RefusedException second) {
                if (Set.of("NotFoundException", "ServiceQuotaExceededException").contains(second.code())) {
                    throw second;
                }
                if (second.code().equals("ValidationException")
                        && !second.reason().equals(first.reason())) {
                    first.advise("The S3 Vectors API refuses it too: " + second.reason());
                }
                throw first;
            }
        }
    }

    private boolean createThrough(Request creation) throws InterruptedException {
        try {
            client.call(creation);
            return true;
        } catch (RefusedException e) {
            if (e.exitCode() != ExitCode.CONFLICT) {
                throw e;
            }
            return false;
        }
    }

    void addTextSearch(List<TextKey> keys) throws InterruptedException {
        call(
                "updateMetadataConfiguration",
                Body.forIndex(name).json("add", IndexSettings.addTextKeys(new Body(), keys)));
    }

    void put(List<String> vectors) throws InterruptedException {
        call("putVectors", Body.forIndex(name).json("vectors", array(vectors)));
    }

    void putThroughS3(List<String> vectors) throws InterruptedException {
        client.call(Request.s3("PutVectors", s3Address().json("vectors", array(vectors))));
    }

    private Body s3Address() {
        return Body.forIndex(name).text("vectorBucketName", bucket);
    }

    private static String array(List<String> vectors) {
        return vectors.stream().collect(joining(",", "[", "]"));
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
                    vectors = readVectors(parser);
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

    /** Metadata stays the text that the server sent. */
    private static List<VectorRecord> readVectors(JsonParser parser) throws IOException {
        var vectors = new ArrayList<VectorRecord>();
        while (parser.nextToken() == JsonToken.START_OBJECT) {
            String key = null;
            float[] data = null;
            Metadata metadata = Metadata.EMPTY;
            for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
                parser.nextToken();
                switch (field) {
                    case "key" -> key = parser.getText();
                    case "data" -> data = readData(parser);
                    case "metadata" -> metadata = Metadata.parse(Json.copy(parser));
                    default -> parser.skipChildren();
                }
            }
            if (key == null || data == null) {
                throw notTheApi();
            }
            vectors.add(new VectorRecord(key, data, metadata));
        }
        return vectors;
    }

    private static float[] readData(JsonParser parser) throws IOException {
        try {
            return VectorText.of(
                    JsonValues.read(parser) instanceof Value.Fields(var data)
                            ? data.getOrDefault("float32", Value.Missing.NULL)
                            : Value.Missing.NULL);
        } catch (BadValueException _) {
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
