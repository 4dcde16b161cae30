package dev.sheaf.filter;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;

/** The JSON handling that metadata and filters share. */
final class JsonText {
    // Field names are users' data, so they must not pile up in a shared symbol table.
    static final JsonFactory FACTORY = JsonFactory.builder()
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .enable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
            .build();

    private JsonText() {}

    /**
     * Rewrites one JSON value with no spacing and no needless escapes. Numbers keep their text. Size limits apply to
     * this form, so they do not depend on how a client's encoder spells the same value.
     */
    static byte[] compact(byte[] json) {
        var bytes = new ByteArrayOutputStream(json.length);
        try (JsonParser parser = FACTORY.createParser(json);
                JsonGenerator generator = FACTORY.createGenerator(bytes)) {
            parser.nextToken();
            copyValue(parser, generator);
            if (parser.nextToken() != null) {
                throw new SheafException(Problem.MALFORMED_JSON, "there is more text after the JSON value. Remove it.");
            }
        } catch (IOException e) {
            throw malformed(e);
        }
        return bytes.toByteArray();
    }

    /** Copies the value that starts at the current token, as the only one of the generator. */
    static void copyValue(JsonParser parser, JsonGenerator generator) throws IOException {
        copyToken(parser, generator);
        while (!generator.getOutputContext().inRoot()) {
            parser.nextToken();
            copyToken(parser, generator);
        }
    }

    private static void copyToken(JsonParser parser, JsonGenerator generator) throws IOException {
        switch (parser.currentToken()) {
            case null -> throw new SheafException(Problem.MALFORMED_JSON, "it is empty. Send a JSON object.");
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> generator.writeNumber(parser.getText());
            case VALUE_STRING -> generator.writeString(Utf8.requireWellFormed(parser.getText()));
            case FIELD_NAME -> generator.writeFieldName(Utf8.requireWellFormed(parser.currentName()));
            default -> generator.copyCurrentEvent(parser);
        }
    }

    static SheafException malformed(IOException cause) {
        String reason = cause instanceof JsonProcessingException json ? json.getOriginalMessage() : cause.toString();
        return new SheafException(Problem.MALFORMED_JSON, "it is not valid JSON: " + Quote.text(reason) + ".", cause);
    }

    /** Names a token's type for a message. */
    static String describe(JsonToken token) {
        return switch (token) {
            case START_OBJECT -> "an object";
            case START_ARRAY -> "an array";
            case VALUE_STRING -> "a string";
            case VALUE_TRUE, VALUE_FALSE -> "a boolean";
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> "a number";
            default -> "null";
        };
    }
}
