package dev.sheaf.bench;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.en.EnglishAnalyzer;
import org.apache.lucene.analysis.miscellaneous.PerFieldAnalyzerWrapper;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.search.DocIdSetIterator;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.MMapDirectory;
import org.apache.lucene.util.QueryBuilder;
import org.apache.lucene.util.SmallFloat;

/** Indexes texts with Lucene as one segment, and searches them by its BM25. Arguments: folder, texts, index folder. */
final class LuceneText extends TextLoop {
    private static final Analyzer ANALYZER =
            new PerFieldAnalyzerWrapper(new StandardAnalyzer(), Map.of(ENGLISH, new EnglishAnalyzer()));

    private final QueryBuilder queries = new QueryBuilder(ANALYZER);
    private final IndexSearcher searcher;

    LuceneText(DirectoryReader reader) {
        if (reader.leaves().size() != 1) {
            throw new IllegalStateException("Lucene's index must be one segment to be compared fairly.");
        }
        searcher = new IndexSearcher(reader);
        searcher.setQueryCache(null);
    }

    public static void main(String[] args) throws IOException {
        Path folder = Path.of(args[0]);
        try (var directory = new MMapDirectory(Path.of(args[2]))) {
            build(directory, Files.readAllLines(folder.resolve(args[1])));
            try (var reader = DirectoryReader.open(directory)) {
                new LuceneText(reader).serve(folder);
            }
        }
    }

    static void build(Directory directory, List<String> texts) throws IOException {
        var type = new FieldType();
        type.setIndexOptions(IndexOptions.DOCS_AND_FREQS);
        // One flush makes one segment, and keeps each document id equal to its row.
        var config = new IndexWriterConfig(ANALYZER).setRAMBufferSizeMB(500).setUseCompoundFile(false);
        try (var writer = new IndexWriter(directory, config)) {
            for (String text : texts) {
                writer.addDocument(List.of(new Field(PLAIN, text, type), new Field(ENGLISH, text, type)));
            }
        }
    }

    @Override
    int search(String key, String mode, int queryNumber, String words, int topK) throws IOException {
        return best(key, words, topK).length;
    }

    @Override
    List<String> topTen(String key, String words) throws IOException {
        return Arrays.stream(best(key, words, 10))
                .map(hit -> hit.doc + ":" + hit.score)
                .toList();
    }

    /** {@code rounded KEY} gives the rows whose stored length stands for more than one true length. */
    @Override
    String other(List<String> command) throws IOException {
        if (!command.getFirst().equals("rounded")) {
            return super.other(command);
        }
        NumericDocValues norms = searcher.getLeafContexts().getFirst().reader().getNormValues(command.get(1));
        IntStream.Builder rows = IntStream.builder();
        for (int row = norms.nextDoc(); row != DocIdSetIterator.NO_MORE_DOCS; row = norms.nextDoc()) {
            byte norm = (byte) norms.longValue();
            if (SmallFloat.intToByte4(SmallFloat.byte4ToInt(norm) + 1) == norm) {
                rows.add(row);
            }
        }
        return rows.build().mapToObj(Integer::toString).collect(joining(" "));
    }

    /** It counts no more hits than it returns, which lets Lucene skip from the start. */
    private ScoreDoc[] best(String key, String words, int topK) throws IOException {
        Query query = queries.createBooleanQuery(key, words);
        return query == null
                ? new ScoreDoc[0]
                : searcher.search(query, new TopScoreDocCollectorManager(topK, topK)).scoreDocs;
    }
}
