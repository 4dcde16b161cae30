package dev.sheaf.cli.formats;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.StringWriter;
import java.util.Locale;
import java.util.regex.Pattern;

/** JSON handled as text, so that every number keeps the digits it was written with. */
public final class Json {
    /** Forgives comments and trailing commas. It reads NaN, which Python writes for a missing value. */
    public static final JsonFactory FACTORY = JsonFactory.builder()
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    /** What JSON may leave bare, but a terminal would obey. */
    private static final Pattern BARE_CONTROL = Pattern.compile("[\\x7f-\\x9f]");

    private static final Pattern PARSER_JARGON = Pattern.compile(
            ": was expecting \\(|: expected a valid value| \\(for | \\(start marker|, from `|: enable `");

    private Json() {}

    public static JsonParser parser(String json) throws IOException {
        return FACTORY.createParser(json);
    }

    public static String quote(String text) {
        var quoted = new StringBuilder("\"");
        JsonStringEncoder.getInstance().quoteAsString(text, quoted);
        return quoted.append('"').toString();
    }

    /** Returns exactly one JSON value as strict JSON with no spacing. */
    public static String compact(String json) throws IOException {
        try (JsonParser parser = parser(json)) {
            if (parser.nextToken() == null) {
                throw new JsonEOFException(parser, null, "no value");
            }
            String value = copy(parser, false);
            if (parser.nextToken() != null) {
                throw new BadFileException("there is more text after the first JSON value.");
            }
            return value;
        }
    }

    /** Lays a document out for a terminal, with each list of numbers on one line. */
    public static String pretty(String json) throws IOException {
        try (JsonParser parser = parser(json)) {
            parser.nextToken();
            return BARE_CONTROL
                    .matcher(copy(parser, true))
                    .replaceAll(found -> String.format(
                            Locale.ROOT, "\\\\u%04x", (int) found.group().charAt(0)));
        }
    }

    /** Returns the value that starts at the parser's current token, and leaves the parser on its last token. */
    public static String copy(JsonParser parser) throws IOException {
        return copy(parser, false);
    }

    private static String copy(JsonParser parser, boolean pretty) throws IOException {
        var text = new StringWriter();
        try (JsonGenerator out = FACTORY.createGenerator(text)) {
            if (pretty) {
                out.setPrettyPrinter(new DefaultPrettyPrinter(Separators.createDefaultInstance()
                                .withObjectFieldValueSpacing(Separators.Spacing.AFTER)
                                .withArrayValueSpacing(Separators.Spacing.AFTER)
                                .withObjectEmptySeparator("")
                                .withArrayEmptySeparator(""))
                        .withObjectIndenter(new DefaultIndenter("  ", "\n"))
                        .withArrayIndenter(DefaultPrettyPrinter.NopIndenter.instance));
            }
            for (; ; parser.nextToken()) {
                copyToken(parser, out);
                if (out.getOutputContext().inRoot()) {
                    break;
                }
            }
        }
        return text.toString();
    }

    public static void copyToken(JsonParser parser, JsonGenerator out) throws IOException {
        if (parser.currentToken().isNumeric()) {
            out.writeNumber(parser.getText());
        } else {
            out.copyCurrentEvent(parser);
        }
    }

    /** Says what is wrong with the syntax, without the parser's advice to programmers. */
    public static String explain(JsonProcessingException e) {
        String reason = String.valueOf(e.getOriginalMessage());
        if (e instanceof JsonEOFException || reason.startsWith("Unexpected end-of-input")) {
            return "the JSON ends before it is complete. Check that it was written or copied whole.";
        }
        if (reason.contains("('`' ")) {
            return "a Markdown code fence (```) is not JSON. Remove it.";
        }
        String column =
                e.getLocation() == null ? "" : " at column " + e.getLocation().getColumnNr();
        return "the JSON is not valid" + column + ": "
                + Quote.text(PARSER_JARGON.split(reason, 2)[0]) + ".";
    }
}
