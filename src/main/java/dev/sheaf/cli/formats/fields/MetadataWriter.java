package dev.sheaf.cli.formats.fields;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.error.Quote;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Utf8;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Gathers a row's metadata, from wherever the file keeps it, into one JSON object. */
final class MetadataWriter {
    private final StringBuilder json = new StringBuilder("{");
    private final Set<String> names = new HashSet<>();

    void add(String name, Value value) throws BadValueException {
        if (value == Value.Missing.NAN) {
            return;
        }
        if (!names.add(name)) {
            throw new BadValueException("the metadata field " + Quote.text(name) + " appears twice. Keep one.");
        }
        json.append(names.size() == 1 ? "" : ",").append(Json.quote(name)).append(':');
        write(name, value);
    }

    private void write(String path, Value value) throws BadValueException {
        switch (value) {
            case Value.Missing _ -> json.append("null");
            case Value.Text(String text) -> json.append(Json.quote(text));
            case Value.Numeral(String digits) -> json.append(digits);
            case Value.Bool(boolean truth) -> json.append(truth);
            case Value.Real real -> writeReal(path, real);
            case Value.Items(var items) -> writeItems(path, items);
            case Value.Fields(var fields) -> writeFields(path, fields);
            case Value.Unusable(String finding) -> throw unusable(path, finding);
        }
        if (json.length() > Lines.MOST_CHARACTERS) {
            throw new BadValueException(
                    "the metadata has more than " + Quote.number(Lines.MOST_CHARACTERS) + " characters. Shorten it.");
        }
    }

    private void writeReal(String path, Value.Real real) throws BadValueException {
        if (Double.isInfinite(real.number())) {
            throw unusable(path, "holds an infinite number, which JSON cannot spell");
        }
        json.append(real.single() ? Float.toString((float) real.number()) : Double.toString(real.number()));
    }

    private void writeItems(String path, List<Value> items) throws BadValueException {
        String separator = "";
        json.append('[');
        for (Value item : items) {
            json.append(separator);
            write(path, item);
            separator = ",";
        }
        json.append(']');
    }

    private void writeFields(String path, Map<String, Value> fields) throws BadValueException {
        String separator = "";
        json.append('{');
        for (var field : fields.entrySet()) {
            if (field.getValue() != Value.Missing.NAN) {
                json.append(separator).append(Json.quote(field.getKey())).append(':');
                write(path + "." + field.getKey(), field.getValue());
                separator = ",";
            }
        }
        json.append('}');
    }

    static BadValueException unusable(String path, String finding) {
        return new BadValueException("the field " + Quote.text(path) + " " + finding
                + ". Correct it, or leave it out with --ignore-fields.");
    }

    /** Throws {@link SheafException} for half of a surrogate pair, which encoding would turn into a question mark. */
    Metadata finish() {
        return Metadata.parse(Utf8.requireWellFormed(json + "}"));
    }
}
