package dev.sheaf.cli.formats.parquet;

import dev.sheaf.cli.formats.fields.PythonLiteral;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import java.util.List;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;

/**
 * The index of the pandas frame that a file was written from: a column, or a range that only the footer describes.
 *
 * @param step 0 if the index is a column
 */
record FrameIndex(String name, long start, long step) {
    static final String UNNAMED = "__index_level_0__";

    static FrameIndex of(FileMetaData footer) {
        List<KeyValue> notes = footer.isSetKey_value_metadata() ? footer.getKey_value_metadata() : List.of();
        for (KeyValue note : notes) {
            if (note.getKey().equals("pandas")
                    && note.isSetValue()
                    && PythonLiteral.parseOrJson(note.getValue()) instanceof Value.Fields(var frame)
                    && frame.get("index_columns") instanceof Value.Items(var levels)
                    && levels.size() == 1) {
                return of(levels.getFirst());
            }
        }
        return new FrameIndex(UNNAMED, 0, 0);
    }

    private static FrameIndex of(Value level) {
        if (level instanceof Value.Fields(var range)
                && range.get("start") instanceof Value.Numeral(String start)
                && range.get("step") instanceof Value.Numeral(String step)) {
            return new FrameIndex(
                    range.get("name") instanceof Value.Text(String name) ? name : UNNAMED,
                    Long.parseLong(start),
                    Long.parseLong(step));
        }
        return new FrameIndex(VectorText.spelling(level), 0, 0);
    }
}
