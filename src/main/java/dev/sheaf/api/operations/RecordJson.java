package dev.sheaf.api.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.filter.Metadata;
import java.io.IOException;

/** Writes the parts of a vector or a hit. */
final class RecordJson {
    private RecordJson() {}

    static void writeData(JsonGenerator json, float[] data) throws IOException {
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
