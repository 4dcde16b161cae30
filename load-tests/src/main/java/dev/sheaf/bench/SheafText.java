package dev.sheaf.bench;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Query;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Loads texts through the catalog, and searches them once the index has settled. Arguments: folder, texts, data folder,
 * and for hybrid queries base.fvecs, queries.fvecs and the number of queries. Without those, each row gets one number
 * as its vector, and no graph is built.
 */
final class SheafText extends TextLoop {
    private static final int BATCH = 500;
    private static final List<TextKey> KEYS =
            List.of(new TextKey(PLAIN, Language.NONE), new TextKey(ENGLISH, Language.ENGLISH));

    private final VectorIndex index;
    private final List<float[]> queryVectors;

    SheafText(VectorIndex index, List<float[]> queryVectors) {
        this.index = index;
        this.queryVectors = queryVectors;
    }

    public static void main(String[] args) throws IOException, InterruptedException {
        Path folder = Path.of(args[0]);
        boolean hybrid = args.length > 3;
        try (Catalog catalog = Catalog.open(Path.of(args[2]), hybrid ? EngineOptions.defaults() : withoutGraphs())) {
            List<String> texts = Files.readAllLines(folder.resolve(args[1]));
            VectorIndex index = load(catalog, texts, hybrid ? Fvecs.read(Path.of(args[3]), texts.size()) : List.of());
            List<float[]> queries = hybrid ? Fvecs.read(Path.of(args[4]), Integer.parseInt(args[5])) : List.of();
            new SheafText(index, queries).serve(folder);
        }
    }

    static EngineOptions withoutGraphs() {
        return Options.with(Integer.MAX_VALUE, EngineOptions.defaults().buildMemoryBytes());
    }

    static VectorIndex load(Catalog catalog, List<String> texts, List<float[]> vectors) throws InterruptedException {
        Shape shape = vectors.isEmpty()
                ? new Shape(1, Metric.EUCLIDEAN, List.of(PLAIN, ENGLISH))
                : new Shape(vectors.getFirst().length, Metric.COSINE, List.of(PLAIN, ENGLISH));
        VectorIndex index = catalog.createBucket("bench", Map.of(), Limits.OSS)
                .createIndex("text", shape, KEYS, Map.of(), Limits.OSS);
        for (int from = 0; from < texts.size(); from += BATCH) {
            var batch = new ArrayList<VectorRecord>();
            for (int row = from; row < Math.min(texts.size(), from + BATCH); row++) {
                String json = JsonObject.of(PLAIN, texts.get(row), ENGLISH, texts.get(row))
                        .encode();
                float[] vector = vectors.isEmpty() ? new float[] {row} : vectors.get(row);
                batch.add(new VectorRecord(Integer.toString(row), vector, Metadata.parse(json)));
            }
            Thread.sleep(index.writeDelay());
            index.put(index.check(batch, Limits.OSS));
        }
        while (!index.stats().settled()) {
            Thread.sleep(100);
        }
        return index;
    }

    @Override
    int search(String key, String mode, int queryNumber, String words, int topK) {
        if (mode.equals("vector")) {
            var query = new Query(queryVectors.get(queryNumber), topK, Filter.EVERYTHING, Query.DEFAULT_RECALL, false);
            return index.query(query, Limits.OSS).hits().size();
        }

        List<QueryText> texts = List.of(new QueryText(key, words));
        TextQuery query = mode.equals("hybrid")
                ? new TextQuery(
                        texts,
                        queryVectors.get(queryNumber),
                        topK,
                        Filter.EVERYTHING,
                        Query.DEFAULT_RECALL,
                        false,
                        false)
                : TextQuery.of(texts, topK, Filter.EVERYTHING);
        return index.search(query, Limits.OSS).size();
    }

    @Override
    List<String> topTen(String key, String words) {
        return index
                .search(TextQuery.of(List.of(new QueryText(key, words)), 10, Filter.EVERYTHING), Limits.OSS)
                .stream()
                .map(hit -> hit.key() + ":" + hit.bm25Scores().getFirst().score())
                .toList();
    }

    /** {@code segments} gives their number. */
    @Override
    String other(List<String> command) throws IOException {
        return command.equals(List.of("segments")) ? Long.toString(index.stats().segmentCount()) : super.other(command);
    }
}
