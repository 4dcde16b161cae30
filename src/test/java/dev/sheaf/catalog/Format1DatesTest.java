package dev.sheaf.catalog;

import static dev.sheaf.catalog.Oracle.describe;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Format 1 has no date terms. The fixture holds the batches below: the first eight in a segment, the last in a log. */
class Format1DatesTest {
    private static final Path FIXTURE = Path.of("src/test/resources/format-1-dates");

    private final Oracle oracle = new Oracle(Metric.EUCLIDEAN);
    private final Workload filters = new Workload(6, 2, 1).withDates();

    @Test
    void storedDatesMatchAloneBesideNewRowsAndOnceMerged(@TempDir Path folder) throws IOException {
        var stored = new Workload(5, 2, 900).withDates();
        for (int batch = 0; batch < 9; batch++) {
            oracle.put(stored.batch(200));
        }
        Store.copy(FIXTURE, folder);
        List<Path> oldSegments = Store.files(folder, ".seg");

        try (var store = new Store(folder, Store.options(10_000, Store.NEVER, 100_000))) {
            assertAgrees(store);

            var later = new Workload(7, 2, 1_500).withDates().withNesting();
            for (int batch = 0; batch < 8; batch++) {
                List<VectorRecord> vectors = later.batch(200);
                store.put("index", vectors);
                oracle.put(vectors);
            }
            assertAgrees(store);

            store.restart(Store.eager());
            store.settle("index");
            assertAgrees(store);
        }
        assertThat(Store.files(folder, ".seg")).doesNotContainAnyElementsOf(oldSegments);
        assertThat(Store.faults(folder)).isEmpty();
    }

    private void assertAgrees(Store store) {
        int matchedByDate = 0;
        for (int i = 0; i < 300; i++) {
            Filter filter = filters.filter();
            List<VectorRecord> expected = oracle.list(filter);
            assertThat(describe(store.list("index", filter, 1_000, 1, 0)))
                    .as("%s", filter)
                    .isEqualTo(describe(expected));
            matchedByDate += filter instanceof Filter.Range range && range.comparesDates() ? expected.size() : 0;
        }
        assertThat(matchedByDate).isGreaterThan(100);
    }
}
