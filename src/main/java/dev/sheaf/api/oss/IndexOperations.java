package dev.sheaf.api.oss;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.ApiOptions;
import dev.sheaf.api.BodySchema;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.api.VectorOperations;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Page;
import dev.sheaf.segment.Shape;
import dev.sheaf.vector.Metric;
import io.vertx.core.http.HttpMethod;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;

/** The operations on indexes and on their vectors: each is a POST with a JSON body and a schema of the same name. */
record IndexOperations(Gatekeeper gatekeeper, ApiOptions options) {
    private static final int DEFAULT_DIMENSION = 512;
    private static final int DEFAULT_PAGE = 100;

    List<OssRoute> routes() {
        var vectors = new VectorOperations(options.limits(), options.targetRecall());
        return List.of(
                route("putVectorIndex", Action.CREATE_INDEX, this::create),
                route("getVectorIndex", Action.GET_INDEX, IndexOperations::get),
                route("listVectorIndexes", Action.LIST_INDEXES, IndexOperations::list),
                route("deleteVectorIndex", Action.DELETE_INDEX, IndexOperations::delete),
                route("putVectors", Action.PUT_VECTORS, (request, body) -> vectors.put(index(request), body, Reply.OK)),
                route(
                        "getVectors",
                        Action.GET_VECTORS,
                        (request, body) -> vectors.get(request.exchange(), index(request), body)),
                route(
                        "listVectors",
                        Action.LIST_VECTORS,
                        (request, body) -> vectors.list(request.exchange(), index(request), body)),
                route(
                        "deleteVectors",
                        Action.DELETE_VECTORS,
                        (request, body) -> vectors.delete(index(request), body, Reply.NO_CONTENT)),
                route(
                        "queryVectors",
                        Action.QUERY_VECTORS,
                        (request, body) -> vectors.query(
                                request.exchange(), index(request), body, DoubleUnaryOperator.identity(), _ -> {})));
    }

    private OssRoute route(String marker, Action action, BiFunction<OssRequest, RequestBody, Step> operation) {
        BodySchema schema = BodySchema.load("oss", action.ossName());
        Problem invalid = action == Action.CREATE_INDEX ? Problem.INVALID_INDEX_PARAMETER : Problem.INVALID_ARGUMENT;
        return new OssRoute(HttpMethod.POST, marker, action, options.bodyBytes(), (request, bytes) -> {
            RequestBody body = RequestBody.parse(bytes, options.limits());
            if (action == Action.LIST_INDEXES) {
                gatekeeper.check(request.caller(), action, request.bucket(), null);
            } else {
                request.exchange().setIndex(body.text("indexName"));
                gatekeeper.check(request.caller(), action, request.bucket(), body.text("indexName"), body);
            }
            schema.check(body, invalid);
            return operation.apply(request, body);
        });
    }

    private static VectorIndex index(OssRequest request) {
        return request.bucket().index(request.exchange().index());
    }

    private Step create(OssRequest request, RequestBody body) {
        var shape = new Shape(
                body.integer("dimension", DEFAULT_DIMENSION),
                Metric.labelled(body.text("distanceMetric")).orElse(Metric.EUCLIDEAN),
                body.object("metadata").texts("nonFilterableMetadataKeys"));
        Bucket bucket = request.bucket();
        return new Step.Write(bucket.name(), () -> {
            bucket.createIndex(body.text("indexName"), shape, Map.of(), options.limits());
            return Reply.OK;
        });
    }

    private static Step get(OssRequest request, RequestBody body) {
        VectorIndex index = request.bucket().index(body.text("indexName"));
        return new Step.Read(index.id(), () -> {
            IndexStats stats = index.stats();
            return Reply.json(json -> {
                json.writeObjectFieldStart("index");
                writeFields(json, request, index);
                json.writeObjectFieldStart("stats");
                json.writeNumberField("vectorCount", stats.vectorCount());
                json.writeNumberField("unindexedCount", stats.unindexedCount());
                json.writeNumberField("segmentCount", stats.segmentCount());
                json.writeNumberField("bytesOnDisk", stats.bytesOnDisk());
                json.writeBooleanField("settled", stats.settled());
                json.writeEndObject();
                json.writeEndObject();
            });
        });
    }

    private static Step list(OssRequest request, RequestBody body) {
        int maxResults = body.integer("maxResults", 0);
        Page<VectorIndex> page = request.bucket()
                .indexes(body.text("prefix"), body.text("nextToken"), maxResults == 0 ? DEFAULT_PAGE : maxResults);
        return Reply.json(json -> {
            json.writeArrayFieldStart("indexes");
            for (VectorIndex index : page.items()) {
                json.writeStartObject();
                writeFields(json, request, index);
                json.writeEndObject();
            }
            json.writeEndArray();
            if (page.more()) {
                json.writeStringField("nextToken", page.items().getLast().name());
            }
        });
    }

    private static Step delete(OssRequest request, RequestBody body) {
        Bucket bucket = request.bucket();
        return new Step.Write(bucket.name(), () -> {
            bucket.deleteIndex(body.text("indexName"));
            return Reply.NO_CONTENT;
        });
    }

    private static void writeFields(JsonGenerator json, OssRequest request, VectorIndex index) throws IOException {
        json.writeStringField("indexName", index.name());
        json.writeStringField("vectorBucketName", index.bucketName());
        json.writeStringField("bucketArn", request.arn(index.bucketName()));
        if (!index.isReadable()) {
            json.writeStringField("status", "unreadable");
            return;
        }
        Shape shape = index.shape();
        json.writeStringField("status", "enable");
        json.writeStringField("createTime", OssRequest.time(index.createdAt()));
        json.writeStringField("dataType", "float32");
        json.writeNumberField("dimension", shape.dimension());
        json.writeStringField("distanceMetric", shape.metric().label());
        json.writeObjectFieldStart("metadata");
        json.writeArrayFieldStart("nonFilterableMetadataKeys");
        for (String key : shape.nonFilterableKeys()) {
            json.writeString(key);
        }
        json.writeEndArray();
        json.writeEndObject();
    }
}
