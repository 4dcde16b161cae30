package dev.sheaf.bench;

import java.io.IOException;
import java.nio.file.Path;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.store.MMapDirectory;

/** Lucene through its searcher, with the query's k as the beam. Arguments: queries.fvecs, count, folder. */
final class LuceneSearch extends SearchLoop<TopDocs> {
    private final IndexSearcher searcher;

    private LuceneSearch(DirectoryReader reader) {
        if (reader.leaves().size() != 1) {
            throw new IllegalStateException("Lucene's index must be one segment to be compared fairly.");
        }
        searcher = new IndexSearcher(reader);
        searcher.setQueryCache(null);
    }

    public static void main(String[] args) throws IOException {
        try (var directory = new MMapDirectory(Path.of(args[2]));
                var reader = DirectoryReader.open(directory)) {
            new LuceneSearch(reader).serve(Path.of(args[0]), Integer.parseInt(args[1]));
        }
    }

    @Override
    TopDocs search(float[] query, int topK, double beam) throws IOException {
        return searcher.search(new KnnFloatVectorQuery(LuceneBuild.FIELD, query, Math.max(topK, (int) beam)), topK);
    }

    @Override
    int size(TopDocs result) {
        return result.scoreDocs.length;
    }

    @Override
    String key(TopDocs result, int rank) {
        return Integer.toString(result.scoreDocs[rank].doc);
    }
}
