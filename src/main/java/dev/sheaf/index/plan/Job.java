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
 */
public record Job(List<FileName> inputs, long rows, GraphEffort effort, long memoryBytes) {
    public boolean isSeal() {
        return inputs.getFirst().isLog();
    }
}
