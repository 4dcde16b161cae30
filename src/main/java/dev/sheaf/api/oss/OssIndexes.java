package dev.sheaf.api.oss;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.TextConfigurations;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Page;
import dev.sheaf.segment.Shape;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Creating, describing, listing and deleting indexes. */
final class OssIndexes {
    private static final int DEFAULT_DIMENSION = 512;
    private static final int DEFAULT_PAGE = 100;

    private OssIndexes() {}

    static Task create(OssRequest request) {
        RequestBody body = request.body();
        var shape = new Shape(
                body.integer("dimension", DEFAULT_DIMENSION),
                Metric.labelled(body.text("distanceMetric")).orElse(Metric.EUCLIDEAN),
                body.object("metadata").texts("nonFilterableMetadataKeys"));
        List<TextKey> textKeys = TextConfigurations.read(body.object("metadata"));
        Bucket bucket = request.bucket();
        return new Task.Write(bucket.name(), () -> {
            bucket.createIndex(
                    body.text("indexName"),
                    shape,
                    textKeys,
                    Map.of(),
                    request.api().limits());
            return Reply.OK;
        });
    }

    static Task get(OssRequest request) {
        VectorIndex index = request.index();
        return new Task.Read(index.id(), () -> {
            IndexStats stats = index.stats();
            List<MeasuredRecall> recall = index.measuredRecall();
            return Reply.json(json -> {
                json.writeObjectFieldStart("index");
                writeFields(json, request, index);
                json.writeObjectFieldStart("stats");
                json.writeNumberField("vectorCount", stats.vectorCount());
                json.writeNumberField("unindexedCount", stats.unindexedCount());
                json.writeNumberField("segmentCount", stats.segmentCount());
                json.writeNumberField("bytesOnDisk", stats.bytesOnDisk());
                json.writeBooleanField("settled", stats.settled());
                writeRecall(json, recall);
                json.writeEndObject();
                json.writeEndObject();
            });
        });
    }

    private static void writeRecall(JsonGenerator json, List<MeasuredRecall> kinds) throws IOException {
        if (kinds.isEmpty()) {
            return;
        }
        json.writeArrayFieldStart("recall");
        for (MeasuredRecall kind : kinds) {
            json.writeStartObject();
            json.writeNumberField("topK", kind.topK());
            json.writeNumberField("targetRecall", toFourPlaces(kind.targetRecall()));
            json.writeBooleanField("filtered", kind.filtered());
            json.writeNumberField("checkedQueries", kind.checkedQueries());
            json.writeNumberField("measuredRecall", toFourPlaces(kind.recall()));
            json.writeNumberField("effort", toFourPlaces(kind.effort()));
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static double toFourPlaces(double value) {
        return Math.rint(value * 10_000) / 10_000;
    }

    static Task list(OssRequest request) {
        RequestBody body = request.body();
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

    static Task updateMetadataConfiguration(OssRequest request) {
        return TextConfigurations.update(request.index(), request.body(), OssErrors.INDEX_BUILDING, Reply.OK);
    }

    static Task delete(OssRequest request) {
        RequestBody body = request.body();
        Bucket bucket = request.bucket();
        return new Task.Write(bucket.name(), () -> {
            bucket.deleteIndex(body.text("indexName"));
            return Reply.NO_CONTENT;
        });
    }

    private static void writeFields(JsonGenerator json, OssRequest request, VectorIndex index) throws IOException {
        json.writeStringField("indexName", index.name());
        json.writeStringField("vectorBucketName", index.bucketName());
        json.writeStringField("bucketArn", request.arn(index.bucketName()));
        json.writeStringField("mode", "standard");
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
        TextConfigurations.write(json, index.textSearch());
        json.writeEndObject();
    }
}
