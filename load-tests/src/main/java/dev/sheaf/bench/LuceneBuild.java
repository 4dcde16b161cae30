package dev.sheaf.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.store.MMapDirectory;

/**
 * Builds Lucene's index with its default codec, which is HNSW with M 16 and beam width 100. Arguments: base.fvecs,
 * count, folder, metric.
 */
final class LuceneBuild {
    static final String FIELD = "vector";

    private LuceneBuild() {}

    public static void main(String[] args) throws IOException {
        // The cosine sets hold unit vectors, for which Lucene recommends the dot product.
        var similarity =
                args[3].equals("cosine") ? VectorSimilarityFunction.DOT_PRODUCT : VectorSimilarityFunction.EUCLIDEAN;
        // One flush makes one segment, which searches fastest and keeps each document id equal to its row.
        var config = new IndexWriterConfig().setRAMBufferSizeMB(1_500).setUseCompoundFile(false);
        try (var directory = new MMapDirectory(Path.of(args[2]));
                var writer = new IndexWriter(directory, config)) {
            for (float[] vector : Fvecs.read(Path.of(args[0]), Integer.parseInt(args[1]))) {
                writer.addDocument(List.of(new KnnFloatVectorField(FIELD, vector, similarity)));
            }
        }
    }
}
