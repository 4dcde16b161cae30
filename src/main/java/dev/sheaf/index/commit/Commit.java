package dev.sheaf.index.commit;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Log;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * One state of an index: its segments and logged batches, less their dead rows, with the batches that those do not show
 * yet applied in order. The index is its highest-numbered commit.
 *
 * @param epoch the number of the commit with which its writer took over
 * @param writer a random id, by which a writer whose reply was lost knows the commit for its own
 * @param deadRows for each segment or log that has any
 */
public record Commit(
        long number,
        long epoch,
        String writer,
        List<SegmentInfo> segments,
        List<LogEntry> logs,
        Map<FileName, DeadRows> deadRows) {
    /** Format 1 had no writers. */
    static final String FORMAT_1_WRITER = "";

    static final Commit FIRST = new Commit(0, 0, "none", List.of(), List.of(), Map.of());

    /**
     * A log, whose rows are numbered through all its batches.
     *
     * @param batches how many it had
     * @param growing whether later ones count too. If not, a batch whose append failed is shut out.
     * @param appliedBatches how many of them the commit's dead rows show already
     */
    public record LogEntry(FileName name, int batches, boolean growing, int appliedBatches) {
        public List<Extent> countedIn(Log log) {
            return growing ? log.entries() : log.entries().subList(0, batches);
        }
    }

    /** A row never comes back to life, so the same count means the same rows. */
    public record DeadRows(int count, FileName storedIn) {}

    public FileName name() {
        return FileName.commit(number);
    }

    public int appliedBatches(FileName log) {
        return logs.stream()
                .filter(each -> each.name().equals(log))
                .mapToInt(LogEntry::appliedBatches)
                .sum();
    }

    /** Itself, and every file that it needs. */
    public Set<FileName> files() {
        var files = new LinkedHashSet<FileName>();
        files.add(name());
        segments.forEach(segment -> files.add(segment.name()));
        logs.forEach(log -> files.add(log.name()));
        deadRows.values().forEach(dead -> files.add(dead.storedIn()));
        return files;
    }

    /** Whether it, or a commit that still holds its dead rows, is of format 1. */
    public boolean needsUpgrade() {
        return writer.equals(FORMAT_1_WRITER)
                || deadRows.values().stream().anyMatch(dead -> dead.storedIn().isCommit());
    }

    /** The files that nobody can need again: earlier commits, and what earlier writers left and it does not list. */
    public List<FileName> superseded(List<FileName> present) {
        return unlisted(present, name -> name.isCommit() ? name.number() < number : name.epoch() < epoch);
    }

    /** The files of its own writer that it does not list. Unless another takes over, a later commit still may. */
    public List<FileName> pending(List<FileName> present) {
        return unlisted(present, name -> !name.isCommit() && name.epoch() == epoch);
    }

    private List<FileName> unlisted(List<FileName> present, Predicate<FileName> wanted) {
        Set<FileName> listed = files();
        // With a listed file missing, a leftover may be the only copy of its rows.
        return new HashSet<>(present).containsAll(listed)
                ? present.stream()
                        .filter(name -> !listed.contains(name))
                        .filter(wanted)
                        .toList()
                : List.of();
    }
}
