package dev.sheaf.api.operations;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.index.TextHit;
import dev.sheaf.text.Highlight;
import java.io.IOException;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * Writes the hits of a query by words.
 *
 * @param reported turns the catalog's distance into the dialect's
 */
record TextHitWriter(boolean withDistance, boolean withScores, boolean withMetadata, DoubleUnaryOperator reported) {
    private static final int BYTES_PER_HIT = 200;
    private static final int BYTES_PER_ENTRY = 128;
    private static final int BYTES_PER_PART = 32;

    /** About what the hits take as JSON. */
    static long bytes(List<TextHit> hits) {
        long bytes = 0;
        for (TextHit hit : hits) {
            bytes += BYTES_PER_HIT + 2L * hit.key().length() + hit.metadata().json().length;
            bytes += (long) BYTES_PER_ENTRY
                    * (hit.bm25Scores().size() + hit.highlights().size());
            for (Highlight highlight : hit.highlights()) {
                bytes += highlight.parts().stream()
                        .mapToLong(part -> BYTES_PER_PART + 2L * part.length())
                        .sum();
            }
        }
        return bytes;
    }

    void write(JsonGenerator json, TextHit hit) throws IOException {
        json.writeStartObject();
        json.writeStringField("key", hit.key());
        if (withDistance) {
            writeDistance(json, "distance", hit);
        }
        if (withScores) {
            writeScores(json, hit);
        }
        if (withMetadata) {
            RecordJson.writeMetadata(json, hit.metadata());
        }
        if (!hit.highlights().isEmpty()) {
            writeHighlights(json, hit.highlights());
        }
        json.writeEndObject();
    }

    private void writeDistance(JsonGenerator json, String field, TextHit hit) throws IOException {
        if (hit.distance().isPresent()) {
            RecordJson.writeDistance(
                    json, field, reported.applyAsDouble(hit.distance().getAsDouble()));
        }
    }

    private void writeScores(JsonGenerator json, TextHit hit) throws IOException {
        json.writeObjectFieldStart("scores");
        if (hit.fused().isPresent()) {
            json.writeNumberField("fused", (float) hit.fused().getAsDouble());
        }
        if (!hit.bm25Scores().isEmpty()) {
            json.writeArrayFieldStart("bm25Scores");
            for (TextHit.Score score : hit.bm25Scores()) {
                json.writeStartObject();
                json.writeStringField("metadataKey", score.metadataKey());
                json.writeNumberField("score", score.score());
                json.writeEndObject();
            }
            json.writeEndArray();
        }
        writeDistance(json, "vectorDistance", hit);
        json.writeEndObject();
    }

    private static void writeHighlights(JsonGenerator json, List<Highlight> highlights) throws IOException {
        json.writeArrayFieldStart("highlights");
        for (Highlight highlight : highlights) {
            json.writeStartObject();
            json.writeStringField("metadataKey", highlight.metadataKey());
            json.writeArrayFieldStart("parts");
            for (String part : highlight.parts()) {
                json.writeString(part);
            }
            json.writeEndArray();
            json.writeEndObject();
        }
        json.writeEndArray();
    }
}
