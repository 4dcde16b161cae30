package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Makes a merge's graph, measures it, and writes it with its codes in an order that keeps neighbours together. */
public final class GraphWriter {
    /** Native memory that a build takes beside its codes and edges. */
    public static final int CANDIDATE_BYTES_PER_NODE = Candidates.BYTES_PER_NODE;

    /** Repairing costs more than building anew once this share of a graph's nodes is gone. */
    private static final float MOST_LOSS = 0.35f;

    /** Repairs add up to a worse graph, so it is built anew after this much {@link Graph#wear}. */
    private static final float MOST_WEAR = 1;

    /** JVector announces which of its own SIMD kernels it chose. None is used, so the notice would only mislead. */
    private static final Logger JVECTOR_LOG = Logger.getLogger("io.github.jbellis.jvector");

    static {
        JVECTOR_LOG.setLevel(Level.SEVERE);
    }

    private final LiveRows rows;
    private final Nodes nodes;
    private final GraphEffort effort;
    private final Arena arena;
    private final Workspace workspace;
    private final BuildExecutor executor;
    private final BuildScores scores;

    public GraphWriter(
            LiveRows rows, Nodes nodes, GraphEffort effort, Arena arena, Workspace workspace, BuildExecutor executor) {
        this.rows = rows;
        this.nodes = nodes;
        this.effort = effort;
        this.arena = arena;
        this.workspace = workspace;
        this.executor = executor;
        scores = BuildScores.of(rows, nodes, workspace.arenaOr(arena), workspace, executor);
    }

    /** Returns the item of each row. */
    public Ints writeTo(Sections.Writer out, Ints itemOfRank) {
        Graph graph = build(out.get(SectionKind.RECALL_CURVE));
        Ints nodeOfRow = Locality.order(graph, workspace);
        Reachability.ensure(graph, nodeOfRow, effort, scores, workspace, executor);
        Ints rowOfNode = Permutations.inverse(nodeOfRow, workspace);
        writeEdges(out, graph, nodeOfRow, rowOfNode);

        Ints itemOfRow = workspace.ints(rows.count());
        for (int row = 0; row < nodes.count(); row++) {
            itemOfRow.set(row, nodes.itemOf(nodeOfRow.get(row)));
        }
        if (rows.count() > nodes.count()) {
            placeDuplicates(out.get(SectionKind.DUPLICATE_NODES), itemOfRank, rowOfNode, itemOfRow);
        }
        scores.codes().writeTo(out, rows.count(), row -> nodes.nodeOf(itemOfRow.get(row)));
        return itemOfRow;
    }

    /** They follow the nodes, in the order of their nodes' rows and then of their keys: a counting sort. */
    private void placeDuplicates(SectionWriter out, Ints itemOfRank, Ints rowOfNode, Ints itemOfRow) {
        IntPredicate isDuplicate = item -> nodes.itemOf(nodes.nodeOf(item)) != item;
        IntUnaryOperator nodeRow = item -> rowOfNode.get(nodes.nodeOf(item));
        Ints next = workspace.ints(nodes.count());
        IntStream.range(0, rows.count()).filter(isDuplicate).map(nodeRow).forEach(next::increment);
        for (int row = 0, first = nodes.count(); row < nodes.count(); row++) {
            int duplicates = next.get(row);
            next.set(row, first);
            first += duplicates;
            for (int i = 0; i < duplicates; i++) {
                out.putInt(row);
            }
        }
        itemOfRank.stream()
                .filter(isDuplicate)
                .forEachOrdered(item -> itemOfRow.set(next.increment(nodeRow.applyAsInt(item)), item));
    }

    private Graph build(SectionWriter recallCurve) {
        // Random order, because rows often arrive sorted by topic, and early nodes make the long edges.
        Ints order = Permutations.shuffled(nodes.count(), workspace);
        int[] heldOut = order.stream().limit(effort.heldOut(nodes.count())).toArray();
        var placed = new BitSet();
        Arrays.stream(heldOut).forEach(placed::set);
        BaseGraph base = bestBase(placed);
        UnaryOperator<Graph> measure = built -> {
            Graph graph = new LandmarkChoice(built, heldOut, scores, executor).addLandmarks(arena);
            Calibration.measure(graph, heldOut, scores::scorer, executor).writeTo(recallCurve);
            return graph;
        };
        if (nodes.count() > workspace.partitionRows()) {
            var builder =
                    new PartitionedBuilder(scores, effort, base, placed, workspace.arenaOr(arena), workspace, executor);
            Graph graph = measure.apply(builder.build());
            builder.insert(heldOut);
            return graph;
        }
        try (var builder = new GraphBuilder(scores, effort.beam, base, arena, executor)) {
            if (base != null) {
                base.kept().stream().filter(node -> node != Graph.NONE).forEach(placed::set);
            }
            new Insertion(builder, scores, effort, executor)
                    .add(order.stream().filter(node -> !placed.get(node)).toArray(), new int[0]);
            Graph measured = measure.apply(builder.pruned());
            builder.insert(heldOut, effort.beam);
            return builder.pruned().with(measured.landmarks());
        }
    }

    /** The source graph that saves the most insertions, if any is worth reusing. Leaves would not gain from a small one. */
    private @Nullable BaseGraph bestBase(BitSet heldOut) {
        BaseGraph best = null;
        for (int source = 0; source < rows.sourceCount(); source++) {
            Graph graph = rows.segment(source).graph();
            if (graph != null && (best == null || graph.nodeCount() > best.keptCount())) {
                BaseGraph base = base(source, graph, heldOut);
                if (base.loss() <= MOST_LOSS
                        && base.wear() <= MOST_WEAR
                        && (base.keptCount() >= nodes.count() / 3
                                || !Insertion.paysToUseLeaves(nodes.count() - base.keptCount(), base.keptCount()))
                        && (best == null || base.keptCount() > best.keptCount())) {
                    best = base;
                }
            }
        }
        return best;
    }

    private BaseGraph base(int source, Graph graph, BitSet heldOut) {
        Ints kept = workspace.ints(graph.nodeCount()).setAll(_ -> Graph.NONE);
        var taken = (BitSet) heldOut.clone();
        int keptCount = 0;
        for (int row = 0; row < rows.segment(source).rowCount(); row++) {
            int item = rows.item(source, row);
            if (item != Graph.NONE && kept.get(graph.nodeOf(row)) == Graph.NONE && !taken.get(nodes.nodeOf(item))) {
                kept.set(graph.nodeOf(row), nodes.nodeOf(item));
                taken.set(nodes.nodeOf(item));
                keptCount++;
            }
        }
        return new BaseGraph(graph, kept, keptCount);
    }

    private void writeEdges(Sections.Writer out, Graph graph, Ints nodeOfRow, Ints rowOfNode) {
        out.get(SectionKind.GRAPH_INFO).putInt(rowOfNode.get(graph.entry()));
        out.get(SectionKind.GRAPH_INFO).putInt(graph.topLevel());
        out.get(SectionKind.GRAPH_INFO).putFloat(effort == GraphEffort.STOPGAP ? 2 * MOST_WEAR : graph.wear());
        Landmarks landmarks = graph.landmarks();
        if (landmarks != null) {
            out.get(SectionKind.GRAPH_INFO).putInt(landmarks.count());
            out.get(SectionKind.GRAPH_INFO).putInt(landmarks.level());
        }
        for (int row = 0; row < nodeOfRow.length(); row++) {
            writeList(out.get(SectionKind.EDGES), graph.list(0, nodeOfRow.get(row)), rowOfNode);
        }
        LongStream.range(0, graph.upperNodes().count())
                .map(graph.upperNodes()::getLong)
                .map(key -> Graph.upperKey(Graph.levelOf(key), rowOfNode.get((int) key)))
                .sorted()
                .forEachOrdered(key -> {
                    out.get(SectionKind.UPPER_NODES).putLong(key);
                    writeList(
                            out.get(SectionKind.UPPER_EDGES),
                            graph.list(Graph.levelOf(key), nodeOfRow.get((int) key)),
                            rowOfNode);
                });
    }

    private static void writeList(SectionWriter out, long list, Ints rowOfNode) {
        for (int slot = 0; slot < Graph.DEGREE; slot++) {
            int neighbour = Graph.neighbour(list, slot);
            out.putInt(neighbour == Graph.NONE ? Graph.NONE : rowOfNode.get(neighbour));
        }
    }
}
