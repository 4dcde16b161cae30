package dev.sheaf.api.operations;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult.Hit;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.text.QueryText;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * Searches, which both dialects spell alike. Each takes a body that has passed its schema.
 *
 * @param targetRecall for queries that do not name their own
 */
public record VectorQueries(Limits limits, double targetRecall) {
    /**
     * Searches.
     *
     * @param reported turns the catalog's distance into the dialect's
     * @param moreFields what the dialect's reply has beside the hits
     */
    public Task query(
            Exchange exchange,
            VectorIndex index,
            RequestBody body,
            DoubleUnaryOperator reported,
            Reply.Fields moreFields) {
        if (body.has("queryTexts")) {
            return queryByWords(exchange, index, body, reported, moreFields);
        }
        if (!body.has("queryVector")) {
            throw SheafException.invalid(
                    "queryVector is missing, but is required. Write a vector as {\"float32\":[0.1,0.2]},"
                            + " or send queryTexts to search by words.");
        }
        int topK = body.integer("topK", 0);
        boolean withDistance = body.flag("returnDistance");
        boolean withMetadata = body.flag("returnMetadata");
        var query =
                new Query(body.vector("queryVector"), topK, body.filter(limits.filter()), recall(body), withMetadata);
        return new Task.Read(index.id(), () -> {
            List<Hit> hits =
                    index.query(query, limits, MemoryMeter.forReply(exchange)).hits();
            long bytes = 0;
            for (Hit hit : hits) {
                bytes += MemoryMeter.size(hit.key(), hit.metadata());
            }
            return Reply.json(MemoryMeter.reserveReply(exchange, bytes), json -> {
                json.writeArrayFieldStart("vectors");
                for (Hit hit : hits) {
                    json.writeStartObject();
                    json.writeStringField("key", hit.key());
                    if (withDistance) {
                        RecordJson.writeDistance(json, "distance", reported.applyAsDouble(hit.distance()));
                    }
                    if (withMetadata) {
                        RecordJson.writeMetadata(json, hit.metadata());
                    }
                    json.writeEndObject();
                }
                json.writeEndArray();
                moreFields.write(json);
            });
        });
    }

    private Task queryByWords(
            Exchange exchange,
            VectorIndex index,
            RequestBody body,
            DoubleUnaryOperator reported,
            Reply.Fields moreFields) {
        var query = new TextQuery(
                body.objects("queryTexts").stream()
                        .map(each -> new QueryText(each.text("metadataKey"), each.text("text")))
                        .toList(),
                body.has("queryVector") ? body.vector("queryVector") : null,
                body.integer("topK", 0),
                body.filter(limits.filter()),
                recall(body),
                body.flag("returnMetadata"),
                body.flag("returnHighlights"));
        var writer = new TextHitWriter(
                body.flag("returnDistance"), body.flag("returnScores"), query.returnMetadata(), reported);
        return new Task.Read(index.id(), () -> {
            List<TextHit> hits = index.search(query, limits, MemoryMeter.forReply(exchange));
            return Reply.json(MemoryMeter.reserveReply(exchange, TextHitWriter.bytes(hits)), json -> {
                json.writeArrayFieldStart("vectors");
                for (TextHit hit : hits) {
                    writer.write(json, hit);
                }
                json.writeEndArray();
                moreFields.write(json);
            });
        });
    }

    private double recall(RequestBody body) {
        double recall = body.number("targetRecall", targetRecall);
        if (recall == Query.EXACT) {
            throw SheafException.invalid("targetRecall must be from " + Query.LOWEST_RECALL + " to "
                    + Query.HIGHEST_RECALL + ". For no approximation at all, send \"exact\": true.");
        }
        return body.flag("exact") ? Query.EXACT : recall;
    }
}
