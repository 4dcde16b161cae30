package dev.sheaf.cli.formats.fields;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Utf8;
import dev.sheaf.segment.VectorRecord;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Makes the rows of one import from named values, with the checks that need no server. Each method that returns a row
 * uses up one row number, a bad row too, so that mending it renumbers no other.
 */
public final class RowMapper {
    private static final Pattern WHOLE_NUMBER = Pattern.compile("-?\\d+");
    private static final Pattern LIKE_A_KEY =
            Pattern.compile("(?i:.*[_ .-](id|key|uuid)|ids|guid|pk|sku|(doc|p|u)id)|.*[a-z](Id|ID)");
    private static final List<String> SPARSE_VECTORS = List.of("sparseValues", "sparse_values");

    private final ReadOptions options;
    private final Consumer<String> notes;
    private final Set<String> noted = new HashSet<>();
    private final VectorField vectorField;
    private long rowNumber;
    private boolean keysAreFields;
    private boolean keysAreLabels;

    public RowMapper(ReadOptions options, Consumer<String> notes) {
        this.options = options;
        this.notes = notes;
        vectorField = new VectorField(options, this::note);
    }

    public ReadOptions options() {
        return options;
    }

    /** Tells the user what was assumed, once. */
    public void note(String text) {
        if (noted.size() < 100 && noted.add(text)) {
            notes.accept(text);
        }
    }

    /** The number, from 0, of the next row. */
    public long rowNumber() {
        return rowNumber;
    }

    /** Takes back the rows from this number on. */
    public void rewindTo(long number) {
        rowNumber = number;
    }

    /** True if the fields have a vector under one of the names that it is expected under. */
    public boolean hasVector(Map<String, Value> fields) {
        return options.vectorNames().stream()
                .anyMatch(name -> VectorField.isVector(name, FieldPath.find(fields, name)));
    }

    public boolean hasKey(Map<String, Value> fields) {
        return keyName(fields) != null;
    }

    /**
     * Returns the row whose vector, key and metadata are among the fields.
     *
     * @param label the key if there is no field for one, such as a data frame's index
     */
    public Row map(String place, Map<String, Value> fields, @Nullable String label) {
        return map(place, fields, null, label);
    }

    /**
     * Returns the row whose key and metadata are among the fields.
     *
     * @param vector null if it is among the fields
     */
    public Row map(String place, Map<String, Value> fields, float @Nullable [] vector, @Nullable String label) {
        Map<String, Value> rest = PluralNames.ofRow(fields, options);
        try {
            leaveOut(rest);
            float[] values = vector == null ? vectorField.take(rest) : vector;
            String key = options.numberRows() ? "" : takeKey(rest, label);
            return build(place, key, values, rest);
        } catch (BadValueException e) {
            return bad(place, e);
        }
    }

    /**
     * Returns a row of a data frame whose index was saved as a column. That is the key unless another column is, and
     * then metadata unless it had no name of its own.
     */
    public Row mapIndexed(String place, Map<String, Value> fields, String index, boolean unnamed) {
        var rest = new LinkedHashMap<>(fields);
        Value label = Objects.requireNonNullElse(rest.remove(index), Value.Missing.NULL);
        if (ReadOptions.contains(options.keyNames(), index) || (!unnamed && (hasKey(rest) || options.numberRows()))) {
            return map(place, fields, null);
        }
        return map(place, rest, label instanceof Value.Missing ? null : VectorText.spelling(label));
    }

    /** Returns a row with no metadata, whose key is its row number unless one is given. */
    public Row bare(String place, @Nullable String key, float[] vector) {
        try {
            return build(place, key == null ? Long.toString(rowNumber) : key, vector, Map.of());
        } catch (BadValueException e) {
            return bad(place, e);
        }
    }

    public Row bad(String place, BadValueException cause) {
        return bad(place, String.valueOf(cause.getMessage()));
    }

    public Row bad(String place, String cause) {
        rowNumber++;
        return new Row.Bad(place, cause);
    }

    private void leaveOut(Map<String, Value> fields) {
        options.ignoredFields().forEach(path -> FieldPath.remove(fields, path));
        for (String name : SPARSE_VECTORS) {
            if (fields.get(name) instanceof Value.Fields) {
                fields.remove(name);
                note("Sparse vectors (" + name + ") are left out: an index holds dense ones.");
            }
        }
    }

    private @Nullable String keyName(Map<String, Value> fields) {
        for (String name : options.keyNames()) {
            Value value = FieldPath.find(fields, name);
            if (value != null && !value.isContainer() && !(value instanceof Value.Missing)) {
                return name;
            }
        }
        return null;
    }

    private String takeKey(Map<String, Value> fields, @Nullable String label) throws BadValueException {
        String name = keyName(fields);
        if (name == null) {
            boolean bareMatrix = label == null && fields.isEmpty() && vectorField.hasColumnPerDimension();
            return labelAsKey(fields, bareMatrix ? Long.toString(rowNumber) : label);
        }
        keysAreFields = true;
        Value key = Objects.requireNonNull(FieldPath.find(fields, name));
        FieldPath.remove(fields, name);
        return keyText(name, key);
    }

    public static String keyText(String name, Value key) throws BadValueException {
        return switch (key) {
            case Value.Text(String text) -> text;
            case Value.Numeral(String digits) when WHOLE_NUMBER.matcher(digits).matches() -> digits;
            case Value.Unusable(String finding) -> throw MetadataWriter.unusable(name, finding);
            default ->
                throw new BadValueException("the key " + Quote.text(VectorText.spelling(key))
                        + " is neither text nor a whole number. Put it in quotes.");
        };
    }

    /** A row whose key is merely missing must not take its label, which may be another row's key. */
    private String labelAsKey(Map<String, Value> fields, @Nullable String label) throws BadValueException {
        if (label == null
                || keysAreFields
                || options.keyField() != null
                || options.keyNames().stream().anyMatch(name -> FieldPath.nameIn(fields, name) != null)) {
            throw noKey(fields);
        }
        if (!keysAreLabels) {
            boolean counts = label.equals(Long.toString(rowNumber));
            if (counts && likelyKey(fields).isPresent()) {
                throw noKey(fields);
            }
            keysAreLabels = true;
            note("No field is named key or id, so keys are " + (counts ? "the rows' numbers" : "the rows' labels")
                    + ", starting with " + Quote.text(label) + " (see --key-field and --key-prefix).");
        }
        return label;
    }

    private static Optional<String> likelyKey(Map<String, Value> fields) {
        return fields.keySet().stream().filter(LIKE_A_KEY.asMatchPredicate()).findFirst();
    }

    private BadValueException noKey(Map<String, Value> fields) {
        return new BadValueException(
                "there is no key under " + Objects.requireNonNullElse(options.keyField(), "key or id")
                        + ". Add one, name its field with --key-field"
                        + likelyKey(fields)
                                .map(name -> " (perhaps " + Quote.text(name) + ")")
                                .orElse("")
                        + ", or use --number-rows.");
    }

    private Row build(String place, String givenKey, float[] vector, Map<String, Value> fields)
            throws BadValueException {
        String key = options.numberRows() ? Long.toString(rowNumber) : givenKey;
        if (key.isEmpty()) {
            throw new BadValueException("the key is empty. Fill it in, or remove the row.");
        }
        var metadata = new MetadataWriter();
        for (var field : fields.entrySet()) {
            addField(metadata, field.getKey(), field.getValue());
        }
        try {
            var record = new VectorRecord(options.keyPrefix() + Utf8.requireWellFormed(key), vector, metadata.finish());
            rowNumber++;
            return new Row.Good(place, record);
        } catch (SheafException e) {
            throw new BadValueException("the key or metadata is refused because " + e.getMessage());
        }
    }

    /** The object under "metadata", or under Qdrant's "payload", is the metadata itself and not one field of it. */
    private void addField(MetadataWriter metadata, String name, Value value) throws BadValueException {
        if (value instanceof Value.Missing) {
            return;
        }
        if (name.equalsIgnoreCase("metadata") || (name.equals("payload") && value instanceof Value.Fields)) {
            for (var field : fieldsOf(name, value).entrySet()) {
                if (!ReadOptions.contains(options.ignoredFields(), field.getKey())) {
                    metadata.add(field.getKey(), field.getValue());
                }
            }
        } else {
            metadata.add(name, value);
        }
    }

    private static Map<String, Value> fieldsOf(String name, Value value) throws BadValueException {
        return switch (value) {
            case Value.Fields(var fields) -> fields;
            case Value.Text(String text) when text.isBlank() || text.equals("null") -> Map.of();
            case Value.Text(String text)
            when text.stripLeading().startsWith("{") -> fieldsOf(name, PythonLiteral.parseOrJson(text));
            case Value.Unusable(String finding) -> throw MetadataWriter.unusable(name, finding);
            default ->
                throw new BadValueException(
                        "the metadata is not a JSON object. Write it like {\"genre\": \"comedy\"}.");
        };
    }
}
