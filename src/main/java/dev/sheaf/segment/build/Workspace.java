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

    /** A merge of fewer vectors ends so soon after it has verified them that they are still in the page cache. */
    private static final long LARGE_PASS_BYTES = 256 << 20;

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

    /** Whether the merge is too large for memory. */
    boolean isOnDisk() {
        return scratch != null;
    }

    /** The same step, for a pass that reads a stored vector in each. A large merge has them read ahead. */
    public IntConsumer overVectors(int count, IntToLongFunction addresses, int dimension, IntConsumer step) {
        int vectorBytes = dimension * Float.BYTES;
        boolean mayBeEvicted = isOnDisk() || (long) count * vectorBytes >= LARGE_PASS_BYTES;
        return mayBeEvicted ? new ReadAhead(count, addresses, vectorBytes, step) : step;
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
