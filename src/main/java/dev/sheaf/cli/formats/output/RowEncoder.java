package dev.sheaf.cli.formats.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.FormulaGuard;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Spells rows in one format. It keeps no state, so a file can be continued from any row. */
public record RowEncoder(FileFormat format, int dimension) {

    /** Returns the start of the file. Its length does not depend on the number of rows. */
    public byte[] header(long rows) {
        return switch (format) {
            case JSON -> "[".getBytes(UTF_8);
            case CSV -> "key,vector,metadata\r\n".getBytes(UTF_8);
            case NPY -> NpyHeader.write(rows, dimension);
            case JSONL, FVECS -> new byte[0];
        };
    }

    public byte[] row(VectorRecord vector, boolean first) {
        return switch (format) {
            case JSON -> ((first ? "\n" : ",\n") + json(vector)).getBytes(UTF_8);
            case JSONL -> (json(vector) + "\n").getBytes(UTF_8);
            case CSV -> csv(vector).getBytes(UTF_8);
            case NPY, FVECS -> binary(vector.data());
        };
    }

    public byte[] footer() {
        return (format == FileFormat.JSON ? "\n]\n" : "").getBytes(UTF_8);
    }

    /** Returns the vector as PutVectors takes it. */
    public static String json(VectorRecord vector) {
        return "{\"key\":" + Json.quote(vector.key()) + ",\"data\":{\"float32\":" + VectorText.format(vector.data())
                + "}" + metadataField(vector) + "}";
    }

    /** Returns the vector's line in the keys file that goes with a matrix. */
    public static byte[] keyLine(VectorRecord vector) {
        return ("{\"key\":" + Json.quote(vector.key()) + metadataField(vector) + "}\n").getBytes(UTF_8);
    }

    private static String metadataField(VectorRecord vector) {
        return vector.metadata().equals(Metadata.EMPTY) ? "" : ",\"metadata\":" + vector.metadata();
    }

    // Metadata stays one JSON cell: rows may differ in their fields, and a cell cannot tell 12 from "12".
    private static String csv(VectorRecord vector) {
        String metadata = vector.metadata().equals(Metadata.EMPTY)
                ? ""
                : quoted(FormulaGuard.guardJson(vector.metadata().toString()));
        return quoted(FormulaGuard.guard(vector.key())) + "," + quoted(VectorText.format(vector.data())) + ","
                + metadata + "\r\n";
    }

    private static String quoted(String cell) {
        return '"' + cell.replace("\"", "\"\"") + '"';
    }

    private byte[] binary(float[] values) {
        boolean counted = format == FileFormat.FVECS;
        ByteBuffer bytes = ByteBuffer.allocate((counted ? Integer.BYTES : 0) + values.length * Float.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        if (counted) {
            bytes.putInt(values.length);
        }
        bytes.asFloatBuffer().put(values);
        return bytes.array();
    }
}
