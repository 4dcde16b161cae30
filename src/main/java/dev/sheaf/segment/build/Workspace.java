package dev.sheaf.segment.build;

import dev.sheaf.storage.ScratchArena;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.function.IntConsumer;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/** Where one merge keeps what it holds for each row: in memory, or in scratch files if there are too many rows. */
public final class Workspace implements AutoCloseable {
    public static final Workspace MEMORY = new Workspace(null, Integer.MAX_VALUE);

    private final @Nullable Arena scratch;
    private final int partitionRows;

    private Workspace(@Nullable Arena scratch, int partitionRows) {
        this.scratch = scratch;
        this.partitionRows = partitionRows;
    }

    /** So many nodes of a graph may be built in memory at a time. */
    public static Workspace onDisk(Path folder, int partitionRows, BuildExecutor executor) {
        return new Workspace(new ScratchArena(folder, executor::checkWanted), partitionRows);
    }

    int partitionRows() {
        return partitionRows;
    }

    /** The array lasts until the workspace is closed. */
    public Ints ints(int length) {
        return scratch == null ? Ints.of(new int[length]) : Ints.allocate(scratch, length);
    }

    /** Whether the merge is so large that its sources may not stay in the page cache. */
    boolean isOnDisk() {
        return scratch != null;
    }

    /** The same step, for a pass that reads a stored vector in each. On disk, it has them read ahead. */
    public IntConsumer overVectors(int count, IntToLongFunction addresses, int dimension, IntConsumer step) {
        return isOnDisk() ? new ReadAhead(count, addresses, dimension * Float.BYTES, step) : step;
    }

    /** The scratch files, or if there are none, the given memory. */
    Arena arenaOr(Arena memory) {
        return scratch == null ? memory : scratch;
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.close();
        }
    }
}
