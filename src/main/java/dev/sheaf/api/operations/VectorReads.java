package dev.sheaf.api.operations;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import java.util.List;

/** Gets, listings and counts, which both dialects spell alike. Each takes a body that has passed its schema. */
public record VectorReads(Limits limits) {
    private static final int DEFAULT_PAGE = 500;

    public Task get(Exchange exchange, VectorIndex index, RequestBody body) {
        List<String> keys = body.texts("keys");
        Projection projection = projection(body);
        return new Task.Read(index.id(), () -> {
            List<VectorRecord> vectors = index.get(keys, projection, limits, MemoryMeter.forReply(exchange));
            return vectorsReply(exchange, vectors, projection, "");
        });
    }

    public Task list(Exchange exchange, VectorIndex index, RequestBody body) {
        int maxResults = body.integer("maxResults", 0);
        String prefix = body.text("prefix");
        var listing = new Listing(
                PageTokens.lastName(body.text("nextToken"), prefix),
                maxResults == 0 ? Math.min(DEFAULT_PAGE, limits.vectorsPerPage()) : maxResults,
                body.filter(limits.filter()),
                Math.max(body.integer("segmentCount", 1), 1),
                body.integer("segmentIndex", 0),
                projection(body));
        return new Task.Read(index.id(), () -> {
            Page<VectorRecord> page = index.list(listing, prefix, limits);
            String token = page.more() ? PageTokens.after(page.items().getLast().key(), prefix) : "";
            return vectorsReply(exchange, page.items(), listing.projection(), token);
        });
    }

    public Task count(VectorIndex index, RequestBody body) {
        Selection selection = Selection.of(body.text("prefix"), body.filter(limits.filter()));
        return new Task.Read(index.id(), () -> {
            long count = index.count(selection, limits);
            return Reply.json(json -> json.writeNumberField("count", count));
        });
    }

    private static Reply vectorsReply(
            Exchange exchange, List<VectorRecord> vectors, Projection projection, String nextToken) {
        long bytes = vectors.stream().mapToLong(MemoryMeter::sizeAsJson).sum();
        return Reply.json(MemoryMeter.reserveReply(exchange, bytes), json -> {
            json.writeArrayFieldStart("vectors");
            for (VectorRecord vector : vectors) {
                json.writeStartObject();
                json.writeStringField("key", vector.key());
                if (projection.data()) {
                    RecordJson.writeData(json, vector.data());
                }
                if (projection.metadata()) {
                    RecordJson.writeMetadata(json, vector.metadata());
                }
                json.writeEndObject();
            }
            json.writeEndArray();
            if (!nextToken.isEmpty()) {
                json.writeStringField("nextToken", nextToken);
            }
        });
    }

    private static Projection projection(RequestBody body) {
        return new Projection(body.flag("returnData"), body.flag("returnMetadata"));
    }
}
