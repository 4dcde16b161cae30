package dev.sheaf.api.s3;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.PageTokens;
import dev.sheaf.api.operations.TextConfigurations;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.TextSearchConfiguration;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.index.Page;
import dev.sheaf.segment.Shape;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** The operations on indexes. */
final class S3Indexes {

    private S3Indexes() {}

    static Task create(S3Request request) {
        RequestBody body = request.body();
        Bucket bucket = request.bucket();
        String name = body.text("indexName");
        Map<String, String> attributes = S3Tags.attributesFor(body);
        if (!attributes.isEmpty()) {
            request.api().authorizer().check(request.caller(), Action.TAG_RESOURCE, bucket, name);
        }
        var shape = new Shape(
                body.integer("dimension", 0),
                Metric.labelled(body.text("distanceMetric")).orElseThrow(),
                body.object("metadataConfiguration").texts("nonFilterableMetadataKeys"));
        List<TextKey> textKeys = TextConfigurations.read(body.object("metadataConfiguration"));
        return new Task.Write(bucket.name(), () -> {
            bucket.createIndex(name, shape, textKeys, attributes, request.api().limits());
            return Reply.json(json -> json.writeStringField("indexArn", request.arn(bucket.name(), name)));
        });
    }

    static Task get(S3Request request) {
        VectorIndex index = request.index();
        Shape shape = index.shape();
        return Reply.json(json -> {
            json.writeObjectFieldStart("index");
            summary(request, index).write(json);
            json.writeStringField("dataType", "float32");
            json.writeNumberField("dimension", shape.dimension());
            json.writeStringField("distanceMetric", shape.metric().label());
            json.writeStringField("indexMode", S3Replies.INDEX_MODE);
            writeMetadataConfiguration(json, shape.nonFilterableKeys(), index.textSearch());
            json.writeEndObject();
        });
    }

    /** Whatever is empty is left out. */
    private static void writeMetadataConfiguration(
            JsonGenerator json, List<String> nonFilterable, List<TextSearchConfiguration> text) throws IOException {
        if (nonFilterable.isEmpty() && text.isEmpty()) {
            return;
        }
        json.writeObjectFieldStart("metadataConfiguration");
        if (!nonFilterable.isEmpty()) {
            json.writeFieldName("nonFilterableMetadataKeys");
            json.writeArray(nonFilterable.toArray(String[]::new), 0, nonFilterable.size());
        }
        TextConfigurations.write(json, text);
        json.writeEndObject();
    }

    static Task list(S3Request request) {
        RequestBody body = request.body();
        Page<VectorIndex> page = request.bucket()
                .indexes(
                        body.text("prefix"),
                        PageTokens.lastName(body.text("nextToken")),
                        body.integer("maxResults", S3Replies.DEFAULT_PAGE));
        return S3Replies.listing("indexes", page, VectorIndex::name, index -> summary(request, index));
    }

    static Task delete(S3Request request) {
        String name = request.index().name();
        return new Task.Write(request.bucket().name(), () -> {
            request.bucket().deleteIndex(name);
            return S3Replies.empty();
        });
    }

    /** The schema admits only the mode that every index already has, so this just checks that the index exists. */
    static Task updateMode(S3Request request) {
        request.index();
        return S3Replies.empty();
    }

    static Task updateMetadataConfiguration(S3Request request) {
        VectorIndex index = request.index();
        Reply done =
                Reply.json(json -> json.writeStringField("indexArn", request.arn(index.bucketName(), index.name())));
        return TextConfigurations.update(index, request.body(), S3Errors.CONFLICT, done);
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
