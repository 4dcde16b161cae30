package dev.sheaf.segment.build;

import static dev.sheaf.segment.build.TestSegments.ON_THIS_THREAD;
import static dev.sheaf.segment.build.TestSegments.whole;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Merges in scratch files, on one thread. {@code RecallTest} measures the graphs that they make. */
class PartitionedBuildTest {
    private static final Shape SHAPE = new Shape(24, Metric.COSINE, List.of());
    private static final int PARTITION_ROWS = 500;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));
    private TestSegments segments;

    @TempDir
    Path folder;

    @TempDir
    Path scratch;

    @BeforeEach
    void open() {
        segments = new TestSegments(SHAPE, folder);
    }

    @AfterEach
    void close() {
        segments.close();
    }

    /** Every so many vectors lie on one ray, where no centre can tell them apart. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, Integer.MAX_VALUE})
    void eachNodeHasOneHomeAndNoPartitionIsTooLarge(int parallelOneIn) {
        float[] ray = new float[SHAPE.dimension()];
        MergeSource source = segments.batch(3_000, row -> {
            Arrays.fill(ray, row + 1);
            return row % parallelOneIn == 0 ? ray.clone() : uniform();
        });
        int[] homes = new int[3_000];
        int guests = 0;
        try (Workspace workspace = onDisk()) {
            var rows = new LiveRows(SHAPE, List.of(source), workspace);
            Ints all = workspace.ints(rows.count()).setAll(item -> item);
            Nodes nodes = Nodes.of(rows, all, workspace, ON_THIS_THREAD);
            BuildScores scores = BuildScores.of(rows, nodes, segments.arena, workspace, ON_THIS_THREAD);

            Partitions partitions = Partitions.of(scores, all, workspace, ON_THIS_THREAD);

            for (int partition = 0; partition < partitions.count(); partition++) {
                Partitions.Members members = partitions.members(partition);
                assertThat(members.nodes().length).isLessThanOrEqualTo(PARTITION_ROWS);
                members.atHome().stream().forEach(place -> homes[members.nodes()[place]]++);
                guests += members.nodes().length - members.atHome().cardinality();
            }
        }
        assertThat(homes).containsOnly(1);
        assertThat(guests).isGreaterThan(2_900);
    }

    @Test
    void scratchFilesChangeNothingInAGraphThatNeedsNoPartitions() throws IOException {
        float[] repeated = uniform();
        List<MergeSource> sources = List.of(segments.batch(600, row -> row % 3 == 0 ? repeated : uniform()));

        segments.merge(sources, Workspace.MEMORY);
        try (Workspace workspace = onDisk()) {
            segments.merge(sources, workspace);
        }

        assertThat(Files.mismatch(
                        segments.files.get(0).path(), segments.files.get(1).path()))
                .isEqualTo(-1);
    }

    /** The vectors that measure the graph are inserted anew, and new rows displace some edges. */
    @Test
    void aGrownGraphKeepsMoreOfItsEdgesThanOneThatIsBuiltAnew() {
        MergeSource first = segments.batch(1_500, _ -> uniform());
        MergeSource more = segments.batch(150, _ -> uniform());
        try (Workspace workspace = onDisk()) {
            Segment before = segments.merge(List.of(first), workspace);

            Segment grown = segments.merge(List.of(whole(before), more), workspace);
            Segment anew = segments.merge(List.of(first, more), workspace);

            grown.verify();
            Set<List<ByteBuffer>> lostByGrowing = edges(before);
            lostByGrowing.removeAll(edges(grown));
            Set<List<ByteBuffer>> lostAnew = edges(before);
            lostAnew.removeAll(edges(anew));
            assertThat(lostByGrowing).hasSizeLessThan(lostAnew.size() * 3 / 4);
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void scratchFilesHaveNoNameKeepToTheirEstimateAndEndWithTheMerge() throws IOException {
        float[] repeated = uniform();
        Segment first = segments.merge(List.of(segments.batch(1_500, _ -> uniform())), Workspace.MEMORY);
        var old = new MergeSource(first, RowSet.all(1_500).without(IntStream.range(0, 100)));
        List<MergeSource> sources = List.of(old, segments.batch(600, row -> row < 2 ? repeated : uniform()));
        long estimate = 2_000L * SegmentWriter.scratchBytesPerRow(SHAPE.dimension())
                + 100L * SegmentWriter.SCRATCH_BYTES_PER_DEAD_ROW;

        try (Workspace workspace = onDisk()) {
            segments.merge(sources, workspace);

            assertThat(scratch).isEmptyDirectory();
            List<Long> sizes = mappedScratch();
            // A mapping ends with a whole page.
            long pages = sizes.size() * sizes.stream().min(Long::compare).orElseThrow();
            assertThat(sizes.stream().mapToLong(size -> size).sum()).isBetween(estimate * 3 / 4, estimate + pages);
        }
        assertThat(mappedScratch()).isEmpty();
    }

    @Test
    void aScratchFileThatCannotBeWrittenIsAnErrorThatSaysSo() {
        try (var workspace = Workspace.onDisk(scratch.resolve("missing"), PARTITION_ROWS, ON_THIS_THREAD)) {
            assertThatThrownBy(() -> workspace.ints(10))
                    .isInstanceOf(SheafException.class)
                    .hasMessageContaining("scratch file");
        }
    }

    private List<Long> mappedScratch() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/maps")).stream()
                .filter(line -> line.contains(scratch.getFileName() + "/"))
                .map(line -> line.split("[- ]", 3))
                .map(ends -> Long.parseUnsignedLong(ends[1], 16) - Long.parseUnsignedLong(ends[0], 16))
                .toList();
    }

    /** As pairs of keys. */
    private static Set<List<ByteBuffer>> edges(Segment segment) {
        IntFunction<ByteBuffer> key =
                row -> ByteBuffer.wrap(segment.records().keyAt(segment.records().rankOf(row)));
        var edges = new HashSet<List<ByteBuffer>>();
        for (int node = 0; node < segment.graph().nodeCount(); node++) {
            for (int neighbour : Graph.neighbours(segment.graph().list(0, node))) {
                edges.add(List.of(key.apply(node), key.apply(neighbour)));
            }
        }
        return edges;
    }

    private Workspace onDisk() {
        return Workspace.onDisk(scratch, PARTITION_ROWS, ON_THIS_THREAD);
    }

    private float[] uniform() {
        float[] vector = new float[SHAPE.dimension()];
        for (int i = 0; i < vector.length; i++) {
            vector[i] = random.nextFloat(-1, 1);
        }
        return vector;
    }
}
