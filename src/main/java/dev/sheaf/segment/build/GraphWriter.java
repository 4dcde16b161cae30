package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.BitSet;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Makes a merge's graph, measures it, and writes it with its codes in an order that keeps neighbours together. */
public final class GraphWriter {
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
    private final BuildExecutor executor;
    private final BuildScores scores;

    public GraphWriter(LiveRows rows, Nodes nodes, GraphEffort effort, Arena arena, BuildExecutor executor) {
        this.rows = rows;
        this.nodes = nodes;
        this.effort = effort;
        this.arena = arena;
        this.executor = executor;
        scores = new BuildScores(rows, nodes, arena, executor);
    }

    /** Returns the item of each row. */
    public int[] writeTo(Sections.Writer out, int[] itemOfRank) {
        Graph graph = build(out.get(SectionKind.RECALL_CURVE));
        int[] nodeOfRow = Locality.order(graph);
        Reachability.ensure(graph, nodeOfRow, scores::scorer, executor);
        int[] rowOfNode = Permutations.inverse(nodeOfRow);
        writeEdges(out, graph, nodeOfRow, rowOfNode);

        int[] itemOfRow = new int[rows.count()];
        for (int row = 0; row < nodeOfRow.length; row++) {
            itemOfRow[row] = nodes.itemOf(nodeOfRow[row]);
        }
        long[] duplicates = IntStream.range(0, itemOfRank.length)
                .filter(rank -> nodes.itemOf(nodes.nodeOf(itemOfRank[rank])) != itemOfRank[rank])
                .mapToLong(rank -> ((long) rowOfNode[nodes.nodeOf(itemOfRank[rank])] << Integer.SIZE) | rank)
                .sorted()
                .toArray();
        for (int duplicate = 0; duplicate < duplicates.length; duplicate++) {
            out.get(SectionKind.DUPLICATE_NODES).putInt((int) (duplicates[duplicate] >>> Integer.SIZE));
            itemOfRow[nodeOfRow.length + duplicate] = itemOfRank[(int) duplicates[duplicate]];
        }
        scores.codes().writeTo(out, Arrays.stream(itemOfRow).map(nodes::nodeOf).toArray());
        return itemOfRow;
    }

    private Graph build(SectionWriter recallCurve) {
        // Random order, because rows often arrive sorted by topic, and early nodes make the long edges.
        int[] order = Permutations.shuffled(nodes.count());
        int[] heldOut = Arrays.copyOf(order, effort.heldOut(order.length));
        var placed = new BitSet();
        Arrays.stream(heldOut).forEach(placed::set);
        BaseGraph base = bestBase(placed);
        try (var builder = new GraphBuilder(scores, rows.shape().dimension(), effort.beam, base, arena, executor)) {
            if (base != null) {
                Arrays.stream(base.kept()).filter(node -> node != Graph.NONE).forEach(placed::set);
            }
            builder.insert(
                    Arrays.stream(order).filter(node -> !placed.get(node)).toArray());
            Calibration.measure(builder.pruned(), heldOut, scores::scorer, executor)
                    .writeTo(recallCurve);
            builder.insert(heldOut);
            return builder.pruned();
        }
    }

    /** The source graph that saves the most insertions, if any is worth reusing. */
    private @Nullable BaseGraph bestBase(BitSet heldOut) {
        BaseGraph best = null;
        for (int source = 0; source < rows.sourceCount(); source++) {
            Graph graph = rows.segment(source).graph();
            if (graph != null && (best == null || graph.nodeCount() > best.keptCount())) {
                BaseGraph base = base(source, graph, heldOut);
                if (base.loss() <= MOST_LOSS
                        && base.wear() <= MOST_WEAR
                        && (best == null || base.keptCount() > best.keptCount())) {
                    best = base;
                }
            }
        }
        return best;
    }

    private BaseGraph base(int source, Graph graph, BitSet heldOut) {
        int[] kept = new int[graph.nodeCount()];
        Arrays.fill(kept, Graph.NONE);
        var taken = (BitSet) heldOut.clone();
        int keptCount = 0;
        for (int row = 0; row < rows.segment(source).rowCount(); row++) {
            int item = rows.item(source, row);
            if (item != Graph.NONE && kept[graph.nodeOf(row)] == Graph.NONE && !taken.get(nodes.nodeOf(item))) {
                kept[graph.nodeOf(row)] = nodes.nodeOf(item);
                taken.set(nodes.nodeOf(item));
                keptCount++;
            }
        }
        return new BaseGraph(graph, kept, keptCount);
    }

    private static void writeEdges(Sections.Writer out, Graph graph, int[] nodeOfRow, int[] rowOfNode) {
        out.get(SectionKind.GRAPH_INFO).putInt(rowOfNode[graph.entry()]);
        out.get(SectionKind.GRAPH_INFO).putInt(graph.topLevel());
        out.get(SectionKind.GRAPH_INFO).putFloat(graph.wear());
        for (int node : nodeOfRow) {
            writeList(out.get(SectionKind.EDGES), graph.list(0, node), rowOfNode);
        }
        LongStream.range(0, graph.upperNodes().count())
                .map(graph.upperNodes()::getLong)
                .map(key -> Graph.upperKey(Graph.levelOf(key), rowOfNode[(int) key]))
                .sorted()
                .forEachOrdered(key -> {
                    out.get(SectionKind.UPPER_NODES).putLong(key);
                    writeList(
                            out.get(SectionKind.UPPER_EDGES),
                            graph.list(Graph.levelOf(key), nodeOfRow[(int) key]),
                            rowOfNode);
                });
    }

    private static void writeList(SectionWriter out, long list, int[] rowOfNode) {
        for (int slot = 0; slot < Graph.DEGREE; slot++) {
            int neighbour = Graph.neighbour(list, slot);
            out.putInt(neighbour == Graph.NONE ? Graph.NONE : rowOfNode[neighbour]);
        }
    }
}
