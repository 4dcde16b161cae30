package dev.sheaf.cluster.placement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.CommitChain;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.plan.Pacing;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.remote.RemoteStorage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Grows an index to two billion rows of 384 dimensions on 16 nodes, as descriptions of segments. The planner, the placement
 * and the commits are the real ones. A build takes time in proportion to its rows, and each node runs one at a time.
 */
class TwoBillionTest {
    private static final long ROWS = 2_000_000_000L;
    private static final int DIMENSION = 384;
    private static final int BYTES_PER_ROW = DIMENSION * Float.BYTES + SegmentWriter.indexBytesPerRow(DIMENSION) + 100;

    /** Rows arrive in this many at a time. Their way up to that size is no different from a single server's. */
    private static final int STEP_ROWS = 500_000;

    /** How many rows a node rewrites while that many arrive. */
    private static final int BUILT_PER_STEP = 2 * STEP_ROWS;

    private record Running(Job job, long endsAt) {}

    private final List<String> nodes = new ArrayList<>(
            IntStream.range(0, 16).mapToObj(node -> "node-" + node).toList());
    private final Map<FileName, SegmentInfo> segments = new LinkedHashMap<>();
    private final Map<String, Running> builds = new TreeMap<>();
    private Map<FileName, String> placed = Map.of();
    private IndexFolder folder;
    private CommitChain commits;
    private long rewrittenRows;
    private long movedBytes;
    private long largestCommit;

    @Test
    void itIsBalancedItsCommitIsSmallAndANewNodeTakesOnlyItsShare(@TempDir Path disk) {
        try (var cache = SegmentCache.open(disk, 1 << 20);
                var storage = RemoteStorage.takeOver(new MemoryObjectStore(), cache, RemoteCatalog.PROMPT)) {
            folder = new IndexFolder(storage, Path.of("index"));
            storage.createFolder(folder.path(), IndexFolder.firstFiles());
            commits = new CommitChain(folder);
            commit();
            long step = 0;
            for (; step < ROWS / STEP_ROWS; step++) {
                add(STEP_ROWS);
                work(step, false);
            }
            do {
                work(step++, true);
            } while (!builds.isEmpty());
            commit();
            assertThat(folder.newestCommit().segments().stream()
                            .mapToLong(SegmentInfo::liveRows)
                            .sum())
                    .isEqualTo(ROWS);
        }
        long total = segments.values().stream().mapToLong(SegmentInfo::bytes).sum();
        double balance = fullest() * 16.0 / total;
        long movedInLoad = movedBytes;

        Map<FileName, String> before = placed;
        nodes.add("node-16");
        place(Map.of());
        double joined = (movedBytes - movedInLoad) * 17.0 / total;
        placed.forEach((segment, node) -> assertThat(node).isIn("node-16", before.get(segment)));
        double balanceAfter = fullest() * 17.0 / total;

        System.out.printf(
                Locale.ROOT,
                "%,d segments, %,.0f GB. The fullest node has %.2f times the mean, and %.2f after a 17th has taken %.2f of its share."
                        + " The largest commit has %,d bytes. Rows were rewritten %.1f times and moved %.2f times.%n",
                segments.size(),
                total / 1e9,
                balance,
                balanceAfter,
                joined,
                largestCommit,
                (double) rewrittenRows / ROWS,
                (double) movedInLoad / total);
        assertThat(List.of(balance, balanceAfter)).allMatch(ratio -> ratio <= 1.1);
        assertThat(joined).isBetween(0.9, 1.1);
        assertThat(segments).hasSizeLessThan(400);
        assertThat(largestCommit).isLessThan(100 << 10);
    }

    private void work(long step, boolean idle) {
        for (String node : nodes) {
            Running running = builds.get(node);
            if (running != null && running.endsAt() <= step) {
                builds.remove(node);
                take(running.job());
                place(Map.of(node, Set.of(add((int) running.job().rows()))));
                rewrittenRows += running.job().rows();
                if (step % 50 == 0) {
                    commit();
                }
            }
        }
        while (builds.size() < nodes.size()) {
            Job job = nextJob(idle);
            if (job == null) {
                return;
            }
            String builder = Placement.builderFor(
                            job.inputs(),
                            nodes.stream()
                                    .filter(node -> !builds.containsKey(node))
                                    .toList(),
                            nodes.getFirst(),
                            sizes(),
                            placed)
                    .orElseThrow();
            builds.put(builder, new Running(job, step + Math.ceilDiv(job.rows(), BUILT_PER_STEP)));
        }
    }

    /** A split leaves the rest of its input. */
    private void take(Job job) {
        List<SegmentInfo> inputs = job.inputs().stream().map(segments::remove).toList();
        int left = (int) (inputs.stream().mapToLong(SegmentInfo::liveRows).sum() - job.rows());
        if (left > 0) {
            SegmentInfo split = inputs.getFirst();
            segments.put(split.name(), new SegmentInfo(split.name(), split.rows(), left, true, split.bytes()));
        }
    }

    /** With the default settings, under a heap of 16 GiB and a cache of 1 TiB. */
    private Job nextJob(boolean idle) {
        Set<FileName> taken = builds.values().stream()
                .flatMap(running -> running.job().inputs().stream())
                .collect(Collectors.toSet());
        long bytes =
                segments.values().stream().mapToLong(SegmentInfo::liveBytes).sum();
        var pacing = new Pacing(() -> 0, Duration.ZERO, EngineOptions.defaults().unindexedRows());
        return Engine.planner(EngineOptions.defaults(), 8L << 30, DIMENSION, 256L << 30)
                .withSegmentsOf(Placement.segmentBytes(bytes, nodes.size(), 256 << 20))
                .nextLongJob(
                        segments.values().stream()
                                .filter(segment -> !taken.contains(segment.name()))
                                .toList(),
                        pacing.situation(idle, Long.MAX_VALUE, Long.MAX_VALUE),
                        Long.MAX_VALUE);
    }

    private FileName add(int rows) {
        FileName name = commits.newName(FileName.Kind.SEGMENT);
        segments.put(name, new SegmentInfo(name, rows, rows, true, (long) rows * BYTES_PER_ROW));
        return name;
    }

    private Map<FileName, Long> sizes() {
        return segments.values().stream().collect(Collectors.toMap(SegmentInfo::name, SegmentInfo::bytes));
    }

    private void place(Map<String, Set<FileName>> built) {
        var before = new HashMap<>(placed);
        built.forEach((node, names) -> names.forEach(name -> before.put(name, node)));
        placed = Placement.of(sizes(), nodes, placed, built);
        placed.forEach((segment, node) -> movedBytes += node.equals(before.getOrDefault(segment, node))
                ? 0
                : segments.get(segment).bytes());
    }

    /** At its largest: every segment has dead rows, which lie in a file of their own. */
    private void commit() {
        var dead = new LinkedHashMap<FileName, Commit.DeadRows>();
        segments.forEach((name, segment) -> dead.put(
                name,
                new Commit.DeadRows(segment.rows() - segment.liveRows(), commits.newName(FileName.Kind.DEAD_ROWS))));
        commits.append(List.copyOf(segments.values()), List.of(), dead);
        largestCommit = Math.max(
                largestCommit,
                folder.storage().read(folder.pathOf(commits.newest().name())).length);
    }

    private long fullest() {
        var loads = new HashMap<String, Long>();
        placed.forEach(
                (segment, node) -> loads.merge(node, segments.get(segment).bytes(), Long::sum));
        return Collections.max(loads.values());
    }
}
