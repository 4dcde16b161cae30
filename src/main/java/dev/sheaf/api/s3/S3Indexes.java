package dev.sheaf.api.s3;

import static dev.sheaf.api.s3.S3Route.post;

import dev.sheaf.api.ApiOptions;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.PageTokens;
import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.api.VectorOperations;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Page;
import dev.sheaf.segment.Shape;
import dev.sheaf.vector.Metric;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** The operations on indexes and on their vectors. */
record S3Indexes(Gatekeeper gatekeeper, ApiOptions options) {

    List<S3Route> routes() {
        var vectors = new VectorOperations(options.limits(), options.targetRecall());
        return List.of(
                post(Action.CREATE_INDEX, this::create),
                post(Action.GET_INDEX, S3Indexes::get),
                post(Action.LIST_INDEXES, S3Indexes::list),
                post(Action.DELETE_INDEX, S3Indexes::delete),
                post(Action.UPDATE_INDEX_MODE, S3Indexes::updateMode),
                post(Action.UPDATE_METADATA_CONFIGURATION, S3Indexes::updateMetadataConfiguration),
                post(Action.PUT_VECTORS, request -> vectors.put(request.index(), request.body(), S3Replies.empty())),
                post(Action.GET_VECTORS, request -> vectors.get(request.exchange(), request.index(), request.body())),
                post(
                        Action.DELETE_VECTORS,
                        request -> vectors.delete(request.index(), request.body(), S3Replies.empty())),
                post(Action.LIST_VECTORS, request -> listVectors(vectors, request)),
                post(Action.QUERY_VECTORS, request -> query(vectors, request)));
    }

    private Step create(S3Request request) {
        RequestBody body = request.body();
        Bucket bucket = request.bucket();
        String name = body.text("indexName");
        Map<String, String> attributes = S3Tags.attributesFor(body);
        if (!attributes.isEmpty()) {
            gatekeeper.check(request.caller(), Action.TAG_RESOURCE, bucket, name);
        }
        var shape = new Shape(
                body.integer("dimension", 0),
                Metric.labelled(body.text("distanceMetric")).orElseThrow(),
                body.object("metadataConfiguration").texts("nonFilterableMetadataKeys"));
        return new Step.Write(bucket.name(), () -> {
            bucket.createIndex(name, shape, attributes, options.limits());
            return Reply.json(json -> json.writeStringField("indexArn", request.arn(bucket.name(), name)));
        });
    }

    private static Step get(S3Request request) {
        VectorIndex index = request.index();
        Shape shape = index.shape();
        return Reply.json(json -> {
            json.writeObjectFieldStart("index");
            summary(request, index).write(json);
            json.writeStringField("dataType", "float32");
            json.writeNumberField("dimension", shape.dimension());
            json.writeStringField("distanceMetric", shape.metric().label());
            json.writeStringField("indexMode", S3Replies.INDEX_MODE);
            if (!shape.nonFilterableKeys().isEmpty()) {
                String[] keys = shape.nonFilterableKeys().toArray(String[]::new);
                json.writeObjectFieldStart("metadataConfiguration");
                json.writeFieldName("nonFilterableMetadataKeys");
                json.writeArray(keys, 0, keys.length);
                json.writeEndObject();
            }
            json.writeEndObject();
        });
    }

    private static Step list(S3Request request) {
        RequestBody body = request.body();
        Page<VectorIndex> page = request.bucket()
                .indexes(
                        body.text("prefix"),
                        PageTokens.lastName(body.text("nextToken")),
                        body.integer("maxResults", S3Replies.DEFAULT_PAGE));
        return S3Replies.listing("indexes", page, VectorIndex::name, index -> summary(request, index));
    }

    private static Step delete(S3Request request) {
        String name = request.index().name();
        return new Step.Write(request.bucket().name(), () -> {
            request.bucket().deleteIndex(name);
            return S3Replies.empty();
        });
    }

    /** The schema admits only the mode that every index already has, so this just checks that the index exists. */
    private static Step updateMode(S3Request request) {
        request.index();
        return S3Replies.empty();
    }

    private static Step updateMetadataConfiguration(S3Request request) {
        throw SheafException.invalid("UpdateMetadataConfiguration only sets up full-text search, which Sheaf does not"
                + " have. Search by vector, with a metadata filter.");
    }

    private static Step listVectors(VectorOperations vectors, S3Request request) {
        if (request.body().has("segmentCount") != request.body().has("segmentIndex")) {
            throw SheafException.invalid("segmentCount and segmentIndex go together. Send both, or neither.");
        }
        return vectors.list(request.exchange(), request.index(), request.body());
    }

    /** Clients of this API take a Euclidean distance to be squared. */
    private static Step query(VectorOperations vectors, S3Request request) {
        VectorIndex index = request.index();
        Metric metric = index.shape().metric();
        return vectors.query(
                request.exchange(),
                index,
                request.body(),
                distance -> metric == Metric.EUCLIDEAN ? distance * distance : distance,
                json -> json.writeStringField("distanceMetric", metric.label()));
    }

    private static Reply.Fields summary(S3Request request, VectorIndex index) {
        return json -> {
            json.writeStringField("vectorBucketName", index.bucketName());
            json.writeStringField("indexName", index.name());
            json.writeStringField("indexArn", request.arn(index.bucketName(), index.name()));
            S3Replies.writeCreationTime(json, index.isReadable() ? index.createdAt() : Instant.EPOCH);
        };
    }
}
