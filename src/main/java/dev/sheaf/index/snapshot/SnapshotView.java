package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.FileName;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * A snapshot in a few numbers, from which another node can open any of its files with exactly the same rows alive.
 *
 * @param journal names the {@link DeathJournal} whose counts these are
 */
public record SnapshotView(long journal, List<File> files) {
    /**
     * A segment, or a log.
     *
     * @param rows with the dead ones
     * @param batches 0 for a segment
     */
    public record File(FileName name, long bytes, int rows, int batches, int deadRows, boolean hasGraph) {}

    public Set<FileName> names() {
        return files.stream().map(File::name).collect(Collectors.toSet());
    }

    public SnapshotView only(Predicate<FileName> wanted) {
        return new SnapshotView(
                journal, files.stream().filter(file -> wanted.test(file.name())).toList());
    }
}
