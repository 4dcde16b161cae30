package dev.sheaf.api.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.CheckedBatch;
import dev.sheaf.catalog.CheckedUpdate;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataPatch;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult.Hit;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.QueryText;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The operations on vectors, whose bodies and replies both dialects spell alike. Each takes a body that has passed
 * its schema.
 *
 * @param targetRecall for queries that do not name their own
 */
public record VectorOperations(Limits limits, double targetRecall) {
    /** The header in which a delete says how many vectors it removed. */
    public static final String DELETED_COUNT = "x-sheaf-deleted-count";

    private static final int DEFAULT_PAGE = 500;
    /** How much is read from the catalog before it is held against request memory. */
    private static final long BYTES_PER_RESERVATION = 1 << 20;

    private static final int BYTES_PER_RECORD = 96;
    private static final int TEXT_BYTES_PER_FLOAT = 14;
    private static final String SMALLER_REPLY = "Ask for fewer vectors at a time, or leave out their metadata";

    private static final String UNDISCLOSED_LIMIT =
            "With its patch, a vector's metadata would be past a limit, so nothing was"
                    + " written. Send smaller patches, or use a key that may call GetVectors to be told which limit.";

    public Task put(VectorIndex index, RequestBody body, Reply done) {
        List<VectorRecord> vectors = body.vectors();
        long bytes = 0;
        for (VectorRecord vector : vectors) {
            bytes += size(vector, Float.BYTES);
        }
        CheckedBatch batch = index.check(vectors, limits);
        return new Task.ThrottledWrite(index, bytes, () -> {
            index.put(batch);
            return done;
        });
    }

    /** @param mayRead whether the caller may learn how many of its keys existed */
    public Task delete(VectorIndex index, RequestBody body, boolean mayRead, Reply done) {
        Selection selection = selection(body, body.has("keys") ? body.texts("keys") : null);
        return new Task.Write(index.id(), () -> {
            long deleted = index.deleteMatching(selection, limits);
            return mayRead || selection.keys() == null ? done.withHeader(DELETED_COUNT, Long.toString(deleted)) : done;
        });
    }

    public Task count(VectorIndex index, RequestBody body) {
        Selection selection = selection(body, null);
        return new Task.Read(index.id(), () -> {
            long count = index.count(selection, limits);
            return Reply.json(json -> json.writeNumberField("count", count));
        });
    }

    private Selection selection(RequestBody body, @Nullable List<String> keys) {
        return new Selection(keys, body.text("prefix"), body.filter(limits.filter()));
    }

    /** @param mayRead whether a refusal may describe the stored metadata */
    public Task update(Exchange exchange, VectorIndex index, RequestBody body, boolean mayRead) {
        List<MetadataPatch> patches = body.patches();
        CheckedUpdate update = index.checkUpdate(patches, limits);
        long bytes = patches.stream()
                .mapToLong(patch -> BYTES_PER_RECORD
                        + 2L * patch.key().length()
                        + patch.metadata().json().length)
                .sum();
        return new Task.ThrottledWrite(index, bytes, () -> {
            String[] missing;
            try {
                missing = index.update(
                                update,
                                new Meter(
                                        exchange,
                                        "The part of the batch read so far",
                                        "Split it into several requests"))
                        .toArray(String[]::new);
            } catch (SheafException e) {
                throw mayRead || e.problem() != Problem.INVALID_ARGUMENT
                        ? e
                        : SheafException.invalid(UNDISCLOSED_LIMIT);
            }
            return Reply.json(json -> {
                json.writeFieldName("missingKeys");
                json.writeArray(missing, 0, missing.length);
            });
        });
    }

    public Task get(Exchange exchange, VectorIndex index, RequestBody body) {
        List<String> keys = body.texts("keys");
        Projection projection = projection(body);
        return new Task.Read(index.id(), () -> {
            List<VectorRecord> vectors = index.get(keys, projection, limits, new Meter(exchange));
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
            List<Hit> hits = index.query(query, limits, new Meter(exchange)).hits();
            long bytes = 0;
            for (Hit hit : hits) {
                bytes += BYTES_PER_RECORD
                        + 2L * hit.key().length()
                        + hit.metadata().json().length;
            }
            return Reply.json(reserveReply(exchange, bytes), json -> {
                json.writeArrayFieldStart("vectors");
                for (Hit hit : hits) {
                    json.writeStartObject();
                    json.writeStringField("key", hit.key());
                    if (withDistance) {
                        writeDistance(json, "distance", reported.applyAsDouble(hit.distance()));
                    }
                    if (withMetadata) {
                        writeMetadata(json, hit.metadata());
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
            List<TextHit> hits = index.search(query, limits, new Meter(exchange));
            return Reply.json(reserveReply(exchange, TextHitWriter.bytes(hits)), json -> {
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

    /** Holds memory for records as they are read, so that a reply that cannot fit is refused before it is all read. */
    private static final class Meter implements Consumer<VectorRecord> {
        private final Exchange exchange;
        private final String what;
        private final String remedy;
        private long bytes;
        private long reserved;

        Meter(Exchange exchange) {
            this(exchange, "The part of the response read so far", SMALLER_REPLY);
        }

        Meter(Exchange exchange, String what, String remedy) {
            this.exchange = exchange;
            this.what = what;
            this.remedy = remedy;
        }

        @Override
        public void accept(VectorRecord vector) {
            bytes += size(vector, TEXT_BYTES_PER_FLOAT);
            if (bytes - reserved >= BYTES_PER_RESERVATION) {
                exchange.reserve(2 * bytes, what, remedy);
                reserved = bytes;
            }
        }
    }

    private static Reply vectorsReply(
            Exchange exchange, List<VectorRecord> vectors, Projection projection, String nextToken) {
        long bytes = vectors.stream()
                .mapToLong(vector -> size(vector, TEXT_BYTES_PER_FLOAT))
                .sum();
        return Reply.json(reserveReply(exchange, bytes), json -> {
            json.writeArrayFieldStart("vectors");
            for (VectorRecord vector : vectors) {
                json.writeStartObject();
                json.writeStringField("key", vector.key());
                if (projection.data()) {
                    writeData(json, vector.data());
                }
                if (projection.metadata()) {
                    writeMetadata(json, vector.metadata());
                }
                json.writeEndObject();
            }
            json.writeEndArray();
            if (!nextToken.isEmpty()) {
                json.writeStringField("nextToken", nextToken);
            }
        });
    }

    /** Holds memory for the records and for their JSON, and returns the size of buffer to start with. */
    private static int reserveReply(Exchange exchange, long bytes) {
        exchange.reserve(2 * bytes, "The response", SMALLER_REPLY);
        return (int) Math.min(bytes, Integer.MAX_VALUE / 2);
    }

    private static long size(VectorRecord vector, int bytesPerFloat) {
        return BYTES_PER_RECORD
                + 2L * vector.key().length()
                + (long) bytesPerFloat * vector.data().length
                + vector.metadata().json().length;
    }

    private static Projection projection(RequestBody body) {
        return new Projection(body.flag("returnData"), body.flag("returnMetadata"));
    }

    private static void writeData(JsonGenerator json, float[] data) throws IOException {
        json.writeObjectFieldStart("data");
        json.writeArrayFieldStart("float32");
        for (float value : data) {
            json.writeNumber(value);
        }
        json.writeEndArray();
        json.writeEndObject();
    }

    static void writeMetadata(JsonGenerator json, Metadata metadata) throws IOException {
        json.writeFieldName("metadata");
        json.writeRawValue(new String(metadata.json(), UTF_8));
    }

    /** Distances are good to float precision, but those between extreme vectors lie outside its range. */
    static void writeDistance(JsonGenerator json, String field, double distance) throws IOException {
        if (distance >= Float.MIN_NORMAL && distance <= Float.MAX_VALUE) {
            json.writeNumberField(field, (float) distance);
        } else {
            json.writeNumberField(field, distance);
        }
    }
}
