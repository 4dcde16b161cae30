package dev.sheaf.api.pipeline;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A whole response. A body is sent as {@code application/json}, with no charset, as the SDKs require. */
public record Reply(
        int status, Map<String, String> headers, @Nullable Buffer body) implements Task {
    public static final Reply OK = new Reply(200, Map.of(), null);
    public static final Reply NO_CONTENT = new Reply(204, Map.of(), null);

    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .build();

    /** Writes the fields of a JSON object. */
    @FunctionalInterface
    public interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    /** A 200 whose body is an object with these fields. */
    public static Reply json(Fields fields) {
        return json(0, fields);
    }

    public static Reply json(int expectedBytes, Fields fields) {
        Buffer body = Buffer.buffer(expectedBytes);
        try (JsonGenerator json = JSON.createGenerator(appendingTo(body))) {
            json.writeStartObject();
            fields.write(json);
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new Reply(200, Map.of(), body);
    }

    /** A 200 whose body is this JSON text, byte for byte. */
    public static Reply verbatim(String json) {
        return new Reply(200, Map.of(), Buffer.buffer(json));
    }

    public Reply withStatus(int newStatus) {
        return new Reply(newStatus, headers, body);
    }

    public Reply withHeader(String name, String value) {
        var all = new HashMap<>(headers);
        all.put(name, value);
        return new Reply(status, all, body);
    }

    int length() {
        return body == null ? 0 : body.length();
    }

    private static OutputStream appendingTo(Buffer buffer) {
        return new OutputStream() {
            @Override
            public void write(int value) {
                buffer.appendByte((byte) value);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) {
                buffer.appendBytes(bytes, offset, length);
            }
        };
    }
}
