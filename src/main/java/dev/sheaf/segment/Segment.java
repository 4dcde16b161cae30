package dev.sheaf.segment;

import dev.sheaf.filter.Filter;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.vector.Target;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of rows, read in place through the map: a segment file, or one batch in the write log. It may be
 * used by many threads, for as long as its {@link LmdbFile} is open. Which rows are still alive is not its concern.
 */
public final class Segment {
    /** Re-ranking skips a candidate whose estimate is this many standard deviations too far. */
    static final float RERANK_DEVIATIONS = 3;

    private final Sections sections;
    private final Records records;
    private final Postings postings;
    private final @Nullable Codes codes;
    private final @Nullable Graph graph;
    private final RecallCurve recallCurve;

    private Segment(Sections sections) {
        this.sections = sections;
        records = new Records(sections);
        postings = new Postings(sections);
        codes = Codes.read(sections);
        graph = Graph.read(sections);
        recallCurve = RecallCurve.read(sections.get(SectionKind.RECALL_CURVE));
    }

    /** Reads a segment file. */
    public static Segment in(LmdbFile file) {
        return new Segment(Sections.inFile(file));
    }

    /** Reads a {@link Batch} that was stored as a value of a log. */
    public static Segment logged(LmdbFile log, LmdbFile.Value batch) {
        return new Segment(Sections.inValue(log.path(), batch));
    }

    /** The bytes of a segment file that walks read: codes and edges. */
    public static long walkBytes(Path segmentFile) {
        try (LmdbFile file = LmdbFile.open(segmentFile)) {
            Sections sections = Sections.inFile(file);
            return List.of(
                            SectionKind.CODES,
                            SectionKind.CODE_FACTORS,
                            SectionKind.EDGES,
                            SectionKind.UPPER_NODES,
                            SectionKind.UPPER_EDGES)
                    .stream()
                    .mapToLong(kind -> sections.get(kind).bytes())
                    .sum();
        }
    }

    public Records records() {
        return records;
    }

    public int rowCount() {
        return records.count();
    }

    public boolean hasGraph() {
        return graph != null;
    }

    /** Refuses a file that was put here from an index of another shape. */
    public void requireShape(Shape shape) {
        if (sections.header().dimension() != shape.dimension()
                || sections.header().metric() != shape.metric()) {
            throw sections.damaged("it belongs to an index of another dimension or metric");
        }
    }

    /** For a logged batch, the keys whose earlier rows it ends: those that it puts or deletes, in order. */
    public List<byte[]> touchedKeys() {
        var deleted = new ByteStrings(
                sections.get(SectionKind.DELETED_KEY_ENDS), sections.get(SectionKind.DELETED_KEY_BYTES));
        return LongStream.range(0, rowCount() + deleted.count())
                .mapToObj(i -> i < rowCount() ? records.keyAt((int) i) : deleted.get(i - rowCount()))
                .sorted(Arrays::compareUnsigned)
                .toList();
    }

    /** The rows that pass the filter, in a new set. */
    public BitSet match(Filter filter) {
        return new FilterMatcher(postings, rowCount(), row -> records.metadataAt(records.rankOf(row))).match(filter);
    }

    /** Offers the rows, comparing each at full precision. */
    public void scanExactly(Target target, BitSet rows, int source, Nearest nearest) {
        Section vectors = records.vectors();
        if (rows.cardinality() > rowCount() / 4) {
            vectors.checkAll();
        }
        for (int row = rows.nextSetBit(0); row >= 0; row = rows.nextSetBit(row + 1)) {
            nearest.offer(target.gap(vectors.address(row)), source, row);
        }
    }

    /**
     * Offers the nearest of the {@code count} rows. It walks the graph if that promises to cost less than a scan, and
     * scans otherwise, or when the walk meets too few of the rows in time.
     *
     * @return whether the walk gave the answer
     */
    public boolean search(Target target, BitSet rows, int count, double recall, int source, Nearest nearest) {
        if (codes == null || count < Codes.FEWEST_ROWS / 2) {
            scanExactly(target, rows, source, nearest);
            return false;
        }
        var probe = new Probe(target, codes, records.vectors()::address);
        Graph graph = this.graph;
        if (graph == null) {
            scan(0, probe, rows, count, source, nearest);
            return false;
        }
        Beam beam = recallCurve.beam(nearest.wanted(), recall, (double) count / rowCount());
        int affordable = Scan.cost(count, rowCount());
        // To fill its beam with matches, a walk passes the other rows in between as well.
        double expected = (double) beam.fewestMatches() * rowCount() / count;
        if (expected > affordable) {
            scan(0, probe, rows, count, source, nearest);
            return false;
        }
        IntPredicate accepts = count == rowCount() ? null : node -> rows.get(node) || hasTwinIn(graph, node, rows);
        Walk walk = Walk.enter(graph, probe, beam, accepts).descendTo(0);
        if (!walk.finish(Math.clamp((long) (3 * expected), affordable, 2 * affordable)) || !walk.isFull()) {
            scan(walk.bestLead(), probe, rows, count, source, nearest);
            return false;
        }
        rerank(graph, walk, probe, rows, source, nearest);
        return true;
    }

    /** Rows are in graph order, so a start near the query brings the bound down early. */
    private void scan(int nearRow, Probe probe, BitSet rows, int count, int source, Nearest nearest) {
        if (count > rowCount() / 16) {
            probe.codes().sketches().blocks().checkAll();
            probe.codes().nibbles().checkAll();
        }
        long[] words = rows.toLongArray();
        int start = Math.min(nearRow / Long.SIZE, words.length);
        var scan = new Scan(probe, source, nearest);
        scan.over(words, start, words.length);
        scan.over(words, 0, start);
    }

    /** Offers the rows in a walk's beam at full precision. */
    private void rerank(Graph graph, Walk walk, Probe probe, BitSet rows, int source, Nearest nearest) {
        if (nearest.bound() == Double.POSITIVE_INFINITY) {
            // These will all be read, and finding their pages takes longer than reading them.
            for (int position = 0; position < Math.min(walk.size(), nearest.wanted()); position++) {
                if (walk.isAccepted(position)) {
                    probe.fetchVector(walk.node(position));
                    probe.fetch(records.rankAddress(walk.node(position)));
                }
            }
        }
        for (int position = 0; position < walk.size(); position++) {
            int node = walk.node(position);
            if (walk.isAccepted(position)
                    && probe.couldBeWithin(nearest.bound(), node, walk.gap(position), RERANK_DEVIATIONS)) {
                offerWithTwins(graph, node, probe.exactGap(node), rows, source, nearest);
            }
        }
    }

    private static boolean hasTwinIn(Graph graph, int node, BitSet rows) {
        if (!graph.hasTwins()) {
            return false;
        }
        int first = graph.firstTwin(node);
        return !rows.get(first, graph.firstTwin(node + 1)).isEmpty();
    }

    /** A node and its twins are in key order, so after one is turned away the rest would be too. */
    private static void offerWithTwins(Graph graph, int node, double gap, BitSet rows, int source, Nearest nearest) {
        boolean welcome = !rows.get(node) || nearest.offer(gap, source, node);
        if (graph.hasTwins()) {
            int end = graph.firstTwin(node + 1);
            for (int twin = graph.firstTwin(node); welcome && twin < end; twin++) {
                welcome = !rows.get(twin) || nearest.offer(gap, source, twin);
            }
        }
    }

    /** Reads every byte that has not been checked against its checksum yet. */
    public void verifyChecksums() {
        sections.checkAll();
    }

    /** Verifies the checksums, and that the sections agree with each other. */
    public void verify() {
        verifyChecksums();
        new StructureCheck(sections, records, postings, codes, graph).run();
    }

    Postings postings() {
        return postings;
    }

    @Nullable
    Graph graph() {
        return graph;
    }
}
