package dev.sheaf.index.plan;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.segment.build.GraphEffort;
import java.util.List;

/**
 * A seal or a merge: the live rows of some files, to be written as one segment.
 *
 * @param inputs logs for a seal, segments for a merge
 * @param rows how many of their rows are alive
 * @param memoryBytes the build memory that it needs
 * @param scratchBytes the disk space that it needs while it runs, if it is to {@link Spill}; otherwise 0
 * @param partitionRows how many rows it may then build in memory at a time
 * @param leavesLane whether other builds of the index may run beside it
 */
public record Job(
        List<FileName> inputs,
        long rows,
        GraphEffort effort,
        long memoryBytes,
        long scratchBytes,
        int partitionRows,
        boolean leavesLane) {
    static Job inMemory(List<FileName> inputs, long rows, GraphEffort effort, long memoryBytes) {
        return new Job(inputs, rows, effort, memoryBytes, 0, 0, false);
    }

    /** The most rows to take. It is less than the inputs have only for a split. */
    public long wantedRows() {
        return effort == GraphEffort.KEEP || effort == GraphEffort.NONE ? Long.MAX_VALUE : rows;
    }

    public boolean spills() {
        return scratchBytes > 0;
    }

    public boolean isSeal() {
        return inputs.getFirst().isLog();
    }
}
