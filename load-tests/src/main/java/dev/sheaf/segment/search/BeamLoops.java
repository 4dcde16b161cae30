package dev.sheaf.segment.search;

import dev.sheaf.segment.Projection;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.records.Records;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Metric;
import io.github.jbellis.jvector.graph.GraphSearcher;
import io.github.jbellis.jvector.graph.ImmutableGraphIndex;
import io.github.jbellis.jvector.graph.NodesIterator;
import io.github.jbellis.jvector.graph.SearchResult;
import io.github.jbellis.jvector.graph.similarity.DefaultSearchScoreProvider;
import io.github.jbellis.jvector.graph.similarity.ScoreFunction;
import io.github.jbellis.jvector.util.Bits;
import java.util.Objects;

/**
 * Searches one segment's graph with Sheaf's beam loop or with JVector's searcher. Both get the same edges, the same
 * grouped and prefetched scoring, and the same re-ranking. It is in this package to reach the scorer's parts.
 */
public final class BeamLoops {
    private final Records records;
    private final Metric metric;
    private final Codes codes;
    private final Graph graph;
    private final MappedView view = new MappedView();
    private final GraphSearcher searcher;

    public BeamLoops(LmdbFile file) {
        Sections sections = Sections.inFile(file);
        sections.verify(_ -> {});
        records = new Records(sections);
        metric = sections.header().metric();
        codes = Objects.requireNonNull(Codes.read(sections));
        graph = Objects.requireNonNull(Graph.read(sections));
        searcher = new GraphSearcher(view) {};
    }

    public TopK own(float[] query, int topK, int beam) {
        QueryScorer scorer = scorer(query);
        GraphWalk walk = GraphWalk.enter(graph, scorer, beam).descendTo(0);
        walk.expand(beam);
        var nearest = new TopK(topK, (_, _) -> 0);
        for (int position = 0; position < walk.size(); position++) {
            rerank(scorer, walk.node(position), walk.gap(position), nearest);
        }
        return nearest;
    }

    public TopK jvector(float[] query, int topK, int beam) {
        QueryScorer scorer = scorer(query);
        var scores = new DefaultSearchScoreProvider(new Scores(scorer));
        var nearest = new TopK(topK, (_, _) -> 0);
        for (SearchResult.NodeScore found :
                searcher.search(scores, beam, Bits.ALL).getNodes()) {
            rerank(scorer, found.node, 1 / found.score, nearest);
        }
        return nearest;
    }

    public String key(TopK.Candidate candidate) {
        return records.read(candidate.row(), Projection.KEYS).key();
    }

    private QueryScorer scorer(float[] query) {
        return new QueryScorer(new FullVector(query, metric), codes, records.vectors()::address);
    }

    private static void rerank(QueryScorer scorer, int node, float estimate, TopK nearest) {
        if (scorer.couldBeWithin(nearest.bound(), node, estimate, SegmentSearch.RERANK_DEVIATIONS)) {
            nearest.offer(scorer.exactGap(node), 0, node);
        }
    }

    /** JVector wants a score that is larger for nearer nodes, and finite. */
    private static float score(float gap) {
        return 1 / (gap + 1e-30f);
    }

    private record Scores(QueryScorer scorer) implements ScoreFunction.ApproximateScoreFunction {
        @Override
        public float similarityTo(int node) {
            float[] gap = new float[1];
            scorer.steeringGaps(new int[] {node}, 1, gap);
            return score(gap[0]);
        }
    }

    private final class MappedView implements ImmutableGraphIndex.View {
        private final int[] fresh = new int[Graph.DEGREE];
        private final float[] gaps = new float[Graph.DEGREE];

        @Override
        public void processNeighbors(
                int level,
                int node,
                ScoreFunction scores,
                ImmutableGraphIndex.IntMarker visited,
                ImmutableGraphIndex.NeighborProcessor processor) {
            long list = graph.list(level, node);
            int count = 0;
            for (int slot = 0; slot < Graph.DEGREE && Graph.neighbour(list, slot) != Graph.NONE; slot++) {
                if (visited.mark(Graph.neighbour(list, slot))) {
                    fresh[count++] = Graph.neighbour(list, slot);
                }
            }
            ((Scores) scores).scorer().steeringGaps(fresh, count, gaps);
            for (int i = 0; i < count; i++) {
                processor.process(fresh[i], score(gaps[i]));
            }
        }

        @Override
        public NodesIterator getNeighborsIterator(int level, int node) {
            return new NodesIterator.ArrayNodesIterator(Graph.neighbours(graph.list(level, node)));
        }

        @Override
        public int size() {
            return graph.nodeCount();
        }

        @Override
        public ImmutableGraphIndex.NodeAtLevel entryNode() {
            return new ImmutableGraphIndex.NodeAtLevel(graph.topLevel(), graph.entry());
        }

        @Override
        public Bits liveNodes() {
            return Bits.ALL;
        }

        @Override
        public boolean contains(int level, int node) {
            throw new UnsupportedOperationException("Only builds ask this");
        }

        @Override
        public void close() {}
    }
}
