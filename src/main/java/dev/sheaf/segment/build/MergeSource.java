package dev.sheaf.segment.build;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.reader.Segment;

/** A segment, and which of its rows to keep. The live rows of all sources of a merge must have distinct keys. */
public record MergeSource(Segment segment, RowSet live) {}
