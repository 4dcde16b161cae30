package dev.sheaf.api;

import dev.sheaf.catalog.CheckedBatch;
import dev.sheaf.catalog.VectorIndex;
import java.util.function.Supplier;

/**
 * What is left to do for a request that has passed its checks. Workers take turns between lanes, so a lane is named
 * for whatever must not starve the others: an index's id, or a bucket's name.
 */
public sealed interface Step permits Reply, Step.Read, Step.Write, Step.Put {

    /** Work that reads from the disk. */
    record Read(String lane, Supplier<Reply> work) implements Step {}

    /** Work that waits for the disk to sync. */
    record Write(String lane, Supplier<Reply> work) implements Step {}

    /**
     * A batch to store once the write cap and the index's backlog allow it.
     *
     * @param bytes the batch's size in memory
     */
    record Put(VectorIndex index, CheckedBatch batch, long bytes, Reply done) implements Step {}
}
