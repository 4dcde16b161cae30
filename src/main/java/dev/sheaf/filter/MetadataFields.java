package dev.sheaf.filter;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Checks one vector's metadata and flattens it into the fields that filters see.
 *
 * <p>A nested member's field is named by its path, joined with dots. Arrays add nothing to a path, so all that one path
 * reaches is one field with several values. An object is a field with no values, and a null is no field at all.
 */
public final class MetadataFields {
    /** Levels of objects and arrays. The metadata's own braces are the first. */
    public static final int DEEPEST = 16;

    /** Members of nested objects, not counting those that are objects with members of their own. */
    public static final int MOST_NESTED_LEAVES = 1_000;

    /** A long name would otherwise be repeated in the path of every member below it. */
    public static final int LONGEST_PATH = 1_024;

    private static final class Values {
        final List<Scalar> scalars = new ArrayList<>(1);
        boolean isArray;
        int bytes;
    }

    private final JsonParser parser;
    private final Collection<String> nonFilterableKeys;
    private final Map<String, Values> byPath = new LinkedHashMap<>();
    private int topLevelCount;
    private int nestedLeaves;
    private @Nullable String irregularArray;

    private MetadataFields(JsonParser parser, Collection<String> nonFilterableKeys) {
        this.parser = parser;
        this.nonFilterableKeys = nonFilterableKeys;
    }

    /** Messages continue a sentence about the metadata. */
    public static MetadataFields read(Metadata metadata, Collection<String> nonFilterableKeys) {
        try (JsonParser parser = JsonText.FACTORY.createParser(metadata.json())) {
            requireObject(parser.nextToken());
            var fields = new MetadataFields(parser, nonFilterableKeys);
            fields.topLevelCount = fields.readMembers(null, null);
            return fields;
        } catch (IOException e) {
            throw JsonText.malformed(e);
        }
    }

    /**
     * In written order, without the non-filterable keys and all that is nested under them. Such a key that holds an
     * object is listed with no values, so that an index can tell that it hides paths.
     */
    public List<Metadata.Field> filterable() {
        var fields = new ArrayList<Metadata.Field>(byPath.size());
        byPath.forEach((path, values) -> fields.add(
                new Metadata.Field(path, values.scalars, values.isArray || values.scalars.size() > 1, values.bytes)));
        return fields;
    }

    /** The members of the outer object, filterable or not. */
    public int topLevelCount() {
        return topLevelCount;
    }

    /** The first top-level array that is empty, holds a boolean, or holds both strings and numbers. */
    public Optional<String> irregularArray() {
        return Optional.ofNullable(irregularArray);
    }

    static void requireObject(JsonToken first) {
        if (first != JsonToken.START_OBJECT) {
            throw SheafException.invalid("it is " + JsonText.describe(first) + ". Send an object of named fields.");
        }
    }

    static SheafException repeated(String name) {
        return SheafException.invalid(
                "the field " + Quote.text(name) + " appears twice. Use an array for several values.");
    }

    /** Call it at the start of an object or array. */
    static void requireShallow(JsonParser parser) {
        if (parser.getParsingContext().getNestingDepth() > DEEPEST) {
            throw SheafException.invalid("it has more than " + DEEPEST + " levels of objects and arrays."
                    + " Flatten it, or send the deep part as a string.");
        }
    }

    /**
     * Returns the number of members.
     *
     * @param parent the object's path; null for the outer object
     * @param hiddenBy the non-filterable key that the object lies under, if any
     */
    private int readMembers(@Nullable String parent, @Nullable String hiddenBy) throws IOException {
        var names = new HashSet<String>();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            String path = parent == null ? name : nestedPath(parent, name);
            if (!names.add(name)) {
                throw repeated(path);
            }
            parser.nextToken();
            boolean isLeaf = readValue(path, hiddenBy == null && nonFilterableKeys.contains(path) ? path : hiddenBy);
            if (isLeaf && parent != null && ++nestedLeaves > MOST_NESTED_LEAVES) {
                throw SheafException.invalid("its nested objects have more than " + Quote.number(MOST_NESTED_LEAVES)
                        + " leaves. Drop some, or send the large part as a string.");
            }
        }
        return names.size();
    }

    private static String nestedPath(String parent, String name) {
        String path = parent + '.' + name;
        if (path.length() > LONGEST_PATH && path.codePointCount(0, path.length()) > LONGEST_PATH) {
            throw SheafException.invalid("the path " + Quote.text(path) + " has more than " + Quote.number(LONGEST_PATH)
                    + " characters. Use shorter names.");
        }
        return path;
    }

    /** Returns whether the value is a leaf. */
    private boolean readValue(String path, @Nullable String hiddenBy) throws IOException {
        switch (parser.currentToken()) {
            case VALUE_NULL -> {}
            case START_OBJECT -> {
                requireShallow(parser);
                valuesOf(hiddenBy == null ? path : hiddenBy);
                return readMembers(path, hiddenBy) == 0;
            }
            case START_ARRAY -> readElements(path, hiddenBy);
            default -> {
                Scalar value = Objects.requireNonNull(Scalar.read(parser));
                if (hiddenBy == null) {
                    Values values = valuesOf(path);
                    values.scalars.add(value);
                    values.bytes +=
                            value instanceof Scalar.Text(String text) ? Utf8.length(text) : parser.getTextLength();
                }
            }
        }
        return true;
    }

    private void readElements(String path, @Nullable String hiddenBy) throws IOException {
        requireShallow(parser);
        boolean isTopLevel = parser.getParsingContext().getNestingDepth() == 2;
        if (hiddenBy == null) {
            valuesOf(path).isArray = true;
        }
        boolean empty = true;
        boolean flags = false;
        boolean numbers = false;
        boolean texts = false;
        for (JsonToken token = parser.nextToken(); token != JsonToken.END_ARRAY; token = parser.nextToken()) {
            empty = false;
            flags |= token.isBoolean();
            numbers |= token.isNumeric();
            texts |= token == JsonToken.VALUE_STRING;
            readValue(path, hiddenBy);
        }
        if (isTopLevel && irregularArray == null && (empty || flags || (numbers && texts))) {
            irregularArray = path;
        }
    }

    private Values valuesOf(String path) {
        return byPath.computeIfAbsent(path, _ -> new Values());
    }
}
