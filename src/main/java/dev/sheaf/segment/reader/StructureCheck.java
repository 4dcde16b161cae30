package dev.sheaf.segment.reader;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.postings.Postings;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.text.TextIndex;
import dev.sheaf.vector.SketchFilter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Checks what checksums cannot: that a segment was written right in the first place. */
record StructureCheck(
        Sections sections,
        Records records,
        Postings postings,
        TextIndex text,
        @Nullable Codes codes,
        @Nullable Graph graph) {

    void run() {
        int rows = records.count();
        require(records.isConsistent(), "its keys, rows and vectors do not agree");
        require(postings.terms().isStrictlySorted(), "its terms are out of order");
        postings.forEachRow(0, postings.terms().count(), row -> require(row >= 0 && row < rows, "a term names no row"));
        require(text.isConsistent(), "its text postings do not agree with their counts");
        require(codes == null || codes.coverExactly(rows), "rows lack codes");
        if (graph != null) {
            checkGraph(graph, rows);
        }
    }

    private void checkGraph(Graph graph, int rows) {
        int nodes = graph.nodeCount();
        require(codes != null && nodes + graph.duplicateNodes().count() == rows, "its graph does not cover its rows");
        require(graph.entry() >= 0 && graph.entry() < nodes, "its graph has no entry");
        Landmarks landmarks = graph.landmarks();
        require(landmarks == null || areOnTheirLevel(landmarks, graph), "its landmarks are not on their level");
        require(graph.upperNodes().count() == graph.upperEdges().count(), "its upper levels do not agree");
        for (Section lists : new Section[] {graph.edges(), graph.upperEdges()}) {
            for (long list = 0; list < lists.count(); list++) {
                require(
                        Arrays.stream(Graph.neighbours(lists.address(list)))
                                .allMatch(node -> node >= 0 && node < nodes),
                        "an edge leads to no node");
            }
        }
        for (int duplicate = nodes; duplicate < rows; duplicate++) {
            int node = graph.nodeOf(duplicate);
            require(
                    node >= 0 && node < nodes && Arrays.equals(records.vector(duplicate), records.vector(node)),
                    "a duplicate row differs from its node");
        }
    }

    private static boolean areOnTheirLevel(Landmarks landmarks, Graph graph) {
        int count = landmarks.count();
        if (count <= 0 || count % SketchFilter.BLOCK != 0 || count > graph.nodeCount()) {
            return false;
        }
        // They are the first nodes, so they must also be the first of an upper level.
        long first = graph.upperPlace(Graph.upperKey(landmarks.level(), 0));
        return landmarks.level() == 0 || graph.upperPlace(Graph.upperKey(landmarks.level(), count)) == first + count;
    }

    private void require(boolean holds, String finding) {
        if (!holds) {
            throw sections.damaged(finding);
        }
    }
}
