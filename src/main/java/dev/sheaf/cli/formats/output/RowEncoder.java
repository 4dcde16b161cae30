package dev.sheaf.cli.formats.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.FormulaGuard;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Spells one row. */
public final class RowEncoder {
    private RowEncoder() {}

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
    static String csv(VectorRecord vector) {
        String metadata = vector.metadata().equals(Metadata.EMPTY)
                ? ""
                : quoted(FormulaGuard.guardJson(vector.metadata().toString()));
        return quoted(FormulaGuard.guard(vector.key())) + "," + quoted(VectorText.format(vector.data())) + ","
                + metadata + "\r\n";
    }

    private static String quoted(String cell) {
        return '"' + cell.replace("\"", "\"\"") + '"';
    }

    /** @param counted whether the dimension comes first, as in .fvecs */
    static byte[] binary(float[] values, boolean counted) {
        ByteBuffer bytes = ByteBuffer.allocate((counted ? Integer.BYTES : 0) + values.length * Float.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        if (counted) {
            bytes.putInt(values.length);
        }
        bytes.asFloatBuffer().put(values);
        return bytes.array();
    }
}
