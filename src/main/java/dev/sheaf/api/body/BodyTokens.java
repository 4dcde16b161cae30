package dev.sheaf.api.body;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.io.IOContext;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.json.UTF8StreamJsonParser;
import com.fasterxml.jackson.core.sym.ByteQuadsCanonicalizer;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Jackson's parser over a whole UTF-8 body, which can also tell its position and take an array of numbers in one step. */
final class BodyTokens extends UTF8StreamJsonParser {
    private static final int LONGEST_TEXT = 1 << 20;
    private static final int LONGEST_SHARED_NAME = 64;

    private static volatile Factory factory = new Factory();

    private static final class Factory extends JsonFactory {
        private static final long serialVersionUID = 1;

        Factory() {
            super(new JsonFactoryBuilder()
                    .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
                    .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER)
                    // Python writes a bare NaN. Reading it lets the refusal name the vector that holds it.
                    .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxStringLength(LONGEST_TEXT)
                            .build()));
        }

        BodyTokens over(byte[] json) {
            IOContext context = _createContext(_createContentReference(json), true);
            return new BodyTokens(context, _parserFeatures, _byteSymbolCanonicalizer.makeChild(_factoryFeatures), json);
        }
    }

    private BodyTokens(IOContext context, int features, ByteQuadsCanonicalizer names, byte[] json) {
        super(context, features, null, null, names, json, 0, json.length, 0, false);
    }

    static BodyTokens over(byte[] json) {
        return factory.over(json);
    }

    /** A factory remembers thousands of field names. Users choose them, so one that has met a long name is replaced. */
    static void noteName(String name) {
        if (name.length() > LONGEST_SHARED_NAME) {
            factory = new Factory();
        }
    }

    /** The offset just after the current token, if that is a brace or a bracket. */
    int position() {
        return _inputPtr;
    }

    /** At the start of an array: reads it to its end if it holds only plain numbers, or returns null and reads nothing. */
    float @Nullable [] plainFloats() throws IOException {
        var scanner = new FloatScanner(_inputBuffer, _inputPtr);
        float[] numbers = scanner.scan();
        if (numbers != null) {
            _inputPtr = scanner.position();
            if (scanner.lineBreaks() > 0) {
                _currInputRow += scanner.lineBreaks();
                _currInputRowStart = scanner.lineStart();
            }
            nextToken();
        }
        return numbers;
    }
}
