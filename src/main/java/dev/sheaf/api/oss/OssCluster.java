package dev.sheaf.api.oss;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.cluster.ClusterNode;
import dev.sheaf.cluster.ClusterStatus;
import dev.sheaf.cluster.NodeStatus;
import java.io.IOException;

/** The state of the cluster, an addition to the API. */
final class OssCluster {
    /** On a listing of buckets, so that the console knows to offer its page. */
    static final String HEADER = "x-sheaf-cluster";

    private OssCluster() {}

    static Task status(OssRequest request) {
        ClusterNode node = request.api().cluster();
        if (node == null) {
            throw OssErrors.INVALID_REQUEST.because(
                    "This server is not a node of a cluster. Start it with --store and --cluster.");
        }
        return new Task.Read("cluster status", () -> {
            ClusterStatus status = node.status();
            return Reply.json(json -> {
                json.writeStringField("node", status.node());
                json.writeArrayFieldStart("nodes");
                for (NodeStatus each : status.nodes()) {
                    write(json, each);
                }
                json.writeEndArray();
                json.writeFieldName("silentNodes");
                json.writeArray(
                        status.silent().toArray(String[]::new),
                        0,
                        status.silent().size());
            });
        });
    }

    private static void write(JsonGenerator json, NodeStatus node) throws IOException {
        json.writeStartObject();
        json.writeStringField("name", node.name());
        json.writeStringField("version", node.version());
        json.writeNumberField("protocol", node.protocol());
        json.writeNumberField("writtenIndexes", node.writtenIndexes());
        json.writeNumberField("shareBytes", node.shareBytes());
        json.writeNumberField("uncachedBytes", node.uncachedBytes());
        json.writeNumberField("unindexedVectors", node.unindexedVectors());
        json.writeNumberField("runningJobs", node.runningJobs());
        json.writeNumberField("cacheBytes", node.cacheBytes());
        json.writeNumberField("cacheLimitBytes", node.cacheLimitBytes());
        json.writeArrayFieldStart("indexes");
        for (NodeStatus.Holding holding : node.holdings()) {
            json.writeStartObject();
            json.writeStringField("bucket", holding.bucket());
            json.writeStringField("indexName", holding.index());
            json.writeBooleanField("writer", holding.writer());
            json.writeNumberField("segments", holding.segments());
            json.writeNumberField("shareBytes", holding.bytes());
            json.writeNumberField("uncachedBytes", holding.uncachedBytes());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
    }
}
