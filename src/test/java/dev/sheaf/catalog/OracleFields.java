package dev.sheaf.catalog;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Scalar;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The oracle's own reading of metadata: paths come from Jackson's contexts, and dates from the JDK's parser. */
final class OracleFields {
    private static final JsonFactory JSON = new JsonFactory();
    private static final Map<String, Optional<BigDecimal>> SECONDS = new ConcurrentHashMap<>();

    private OracleFields() {}

    /** One field for each value, object or array, so a name may repeat. */
    static List<Metadata.Field> of(Metadata metadata) {
        var fields = new ArrayList<Metadata.Field>();
        try (JsonParser parser = JSON.createParser(metadata.json())) {
            parser.nextToken();
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token.isStructStart() || (token.isScalarValue() && token != JsonToken.VALUE_NULL)) {
                    List<Scalar> values = Stream.ofNullable(Scalar.read(parser)).toList();
                    fields.add(new Metadata.Field(path(parser.getParsingContext()), values, false, 0));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return fields;
    }

    private static String path(JsonStreamContext innermost) {
        var names = new ArrayDeque<String>();
        for (JsonStreamContext context = innermost; context != null; context = context.getParent()) {
            if (context.hasCurrentName()) {
                names.addFirst(context.getCurrentName());
            }
        }
        return String.join(".", names);
    }

    static Stream<BigDecimal> seconds(Scalar value) {
        return value instanceof Scalar.Text(String text)
                ? SECONDS.computeIfAbsent(text, OracleFields::parseSeconds).stream()
                : Stream.empty();
    }

    private static Optional<BigDecimal> parseSeconds(String text) {
        for (String missing : List.of("", "Z", "T00:00Z")) {
            try {
                var time = OffsetDateTime.parse(text.replace(' ', 'T') + missing);
                return Optional.of(BigDecimal.valueOf(time.toEpochSecond()).add(BigDecimal.valueOf(time.getNano(), 9)));
            } catch (DateTimeParseException _) {
                // It may lack more.
            }
        }
        return Optional.empty();
    }
}
