package dev.sheaf.bench;

import dev.sheaf.segment.search.BeamLoops;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.storage.LmdbFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** One of two beam loops over a segment. Arguments: queries.fvecs, count, segment file, "own" or "jvector". */
final class BeamSearch extends SearchLoop<List<TopK.Candidate>> {
    private final BeamLoops loops;
    private final boolean own;

    private BeamSearch(BeamLoops loops, boolean own) {
        this.loops = loops;
        this.own = own;
    }

    public static void main(String[] args) throws IOException {
        try (LmdbFile file = LmdbFile.open(Path.of(args[2]))) {
            new BeamSearch(new BeamLoops(file), args[3].equals("own"))
                    .serve(Path.of(args[0]), Integer.parseInt(args[1]));
        }
    }

    @Override
    List<TopK.Candidate> search(float[] query, int topK, double beam) {
        return (own ? loops.own(query, topK, (int) beam) : loops.jvector(query, topK, (int) beam)).nearestFirst();
    }

    @Override
    int size(List<TopK.Candidate> result) {
        return result.size();
    }

    @Override
    String key(List<TopK.Candidate> result, int rank) {
        return loops.key(result.get(rank));
    }
}
