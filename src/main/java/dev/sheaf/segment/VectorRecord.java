package dev.sheaf.segment;

import dev.sheaf.filter.Metadata;

/** A vector as it is written and read back. A part that a read did not ask for is empty. */
@SuppressWarnings("ArrayRecordComponent") // Vectors pass through unboxed and uncopied.
public record VectorRecord(String key, float[] data, Metadata metadata) {}
