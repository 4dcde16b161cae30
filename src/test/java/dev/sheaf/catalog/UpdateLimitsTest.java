package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Rows reach an index through both APIs, but only OSS updates them. */
class UpdateLimitsTest {
    private static Limits with(MetadataLimits metadata) {
        Limits oss = Limits.OSS;
        return new Limits(
                oss.buckets(),
                oss.indexesPerBucket(),
                oss.vectorsPerIndex(),
                oss.dimension(),
                oss.nonFilterableKeys(),
                oss.nonFilterableKeyCharacters(),
                oss.keyCharacters(),
                oss.keyBytes(),
                oss.vectorsPerPut(),
                oss.keysPerGet(),
                oss.keysPerDelete(),
                oss.vectorsPerPage(),
                oss.topK(),
                metadata,
                oss.filter());
    }

    private static void patch(VectorIndex index, String json) {
        index.update(index.checkUpdate(List.of(new MetadataPatch("a", Metadata.parse(json))), Limits.OSS), _ -> {});
    }

    @Test
    void aRowPastTheLimitsCanBePatchedButNotGrown(@TempDir Path folder) {
        String fields = IntStream.range(0, 10).mapToObj(i -> "\"f" + i + "\":0").collect(Collectors.joining(","));
        Metadata wide = Metadata.parse("{" + fields + ",\"none\":[],\"long\":\"" + "x".repeat(3_000) + "\"}");
        try (var store = new Store(folder, Store.eager())) {
            store.create("index", 1, Metric.EUCLIDEAN);
            VectorIndex index = store.index("index");
            index.put(index.check(
                    List.of(new VectorRecord("a", new float[] {1}, wide)),
                    with(new MetadataLimits(40 << 10, 50, 4 << 10, 4 << 10, false))));

            patch(index, "{\"f0\":1}");

            assertThat(store.list("index", Store.filter("{'f0':1}"), 10, 1, 0)).hasSize(1);
            assertThatThrownBy(() -> patch(index, "{\"thirteenth\":1}")).hasMessageContaining("13 fields");
        }
    }
}
