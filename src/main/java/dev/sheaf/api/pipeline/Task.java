package dev.sheaf.api.pipeline;

import dev.sheaf.catalog.VectorIndex;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * What is left to do for a request that has passed its checks. Workers take turns between lanes, so a lane is named
 * for whatever must not starve the others: an index's id, or a bucket's name.
 */
public sealed interface Task permits Reply, Task.Read, Task.Write, Task.ThrottledWrite {

    /** Work that reads from the disk. */
    record Read(String lane, Supplier<Reply> work) implements Task {}

    /** Work that waits for the disk to sync. */
    record Write(String lane, Supplier<Reply> work) implements Task {}

    /**
     * Work that stores a batch, once the write cap and the index's backlog allow it.
     *
     * @param bytes the batch's size in memory
     * @param offer lets a running write take the batch along while this one waits for a worker. If it returns true, the
     *     work must run even if the client leaves.
     */
    record ThrottledWrite(VectorIndex index, long bytes, BooleanSupplier offer, Supplier<Reply> work) implements Task {
        public ThrottledWrite(VectorIndex index, long bytes, Supplier<Reply> work) {
            this(index, bytes, () -> false, work);
        }
    }
}
