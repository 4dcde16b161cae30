package dev.sheaf.cli.formats;

import dev.sheaf.segment.VectorRecord;

/** One row of a file. A bad row is a value like any other, so that no caller can overlook it. */
public sealed interface Row {
    /** Where a person finds the row: "line 12", or "row 11" in a binary file. */
    String place();

    record Good(String place, VectorRecord vector) implements Row {}

    record Bad(String place, String cause) implements Row {}
}
