package dev.sheaf.index;

import dev.sheaf.segment.build.GraphEffort;
import java.util.List;

/**
 * A seal or a merge: the live rows of some files, to be written as one segment.
 *
 * @param inputs logs for a seal, segments for a merge
 * @param rows how many of their rows are alive
 * @param memoryBytes the build memory that it needs
 */
record Job(List<FileName> inputs, long rows, GraphEffort effort, long memoryBytes) {
    boolean isSeal() {
        return inputs.getFirst().isLog();
    }
}
