package dev.sheaf.index.read;

import dev.sheaf.index.Query;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.VectorRecord;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * The files of one snapshot that one node searches.
 *
 * @param ranker searches the snapshot by a vector
 * @param onRead sees each record that a read copies, and may throw to stop it
 */
public record Share(Snapshot snapshot, Function<Query, Search> ranker, Consumer<VectorRecord> onRead) {}
