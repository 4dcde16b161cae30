package dev.sheaf.bench;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterParser;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import java.io.IOException;
import java.nio.file.Path;

/** Sheaf through the catalog, as both APIs call it. Arguments: queries.fvecs, count, data folder, bucket, index. */
final class SheafSearch extends SearchLoop<QueryResult> {
    private static final Filter EVERYTHING = FilterParser.parse("{}", Limits.OSS.filter());

    private final VectorIndex index;

    private SheafSearch(VectorIndex index) {
        this.index = index;
    }

    public static void main(String[] args) throws IOException {
        try (Catalog catalog = Catalog.open(Path.of(args[2]), options())) {
            new SheafSearch(catalog.bucket(args[3]).index(args[4])).serve(Path.of(args[0]), Integer.parseInt(args[1]));
        }
    }

    /** With more build memory than a folder was loaded with, its segments could be merged during the timing. */
    private static EngineOptions options() {
        EngineOptions usual = EngineOptions.defaults();
        return Options.with(usual.graphRows(), Long.getLong("bench.buildMemory", usual.buildMemoryBytes()));
    }

    @Override
    QueryResult search(float[] query, int topK, double targetRecall) {
        return index.query(new Query(query, topK, EVERYTHING, targetRecall, false), Limits.OSS);
    }

    @Override
    int size(QueryResult result) {
        return result.hits().size();
    }

    @Override
    String key(QueryResult result, int rank) {
        return result.hits().get(rank).key();
    }
}
