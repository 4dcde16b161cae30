package dev.sheaf.catalog;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Query;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Damage that comes while the server runs, to blocks that have passed their checksums before. */
class LateDamageTest {
    private static final int DIMENSION = 8;

    private final Random random = new Random(1);

    @TempDir
    Path folder;

    private List<VectorRecord> rows(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> {
                    float[] data = new float[DIMENSION];
                    IntStream.range(0, DIMENSION).forEach(at -> data[at] = random.nextFloat());
                    return new VectorRecord("key-" + i + ".", data, Metadata.parse("{\"text\":\"text-" + i + ".\"}"));
                })
                .toList();
    }

    /** Stores the rows, and reads them all once. */
    private Store open(EngineOptions options, List<VectorRecord> rows) {
        var store = new Store(folder, options);
        store.create("index", DIMENSION, Metric.EUCLIDEAN, "text");
        store.put("index", rows);
        if (options.sealDelay().equals(Store.SOON)) {
            store.settle("index");
        }
        store.query("index", rows.getFirst().data(), 10, Filter.EVERYTHING, Query.EXACT);
        assertThat(store.list("index")).hasSameSizeAs(rows);
        return store;
    }

    private static void awaitSettled(Store store) {
        Store.await("the rest to settle", () -> store.index("index").stats().settled());
    }

    private static List<VectorRecord> get(Store store, VectorRecord row) {
        return store.index("index").get(List.of(row.key()), Projection.EVERYTHING, Limits.OSS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"VECTORS", "METADATA_BYTES"})
    void aMergeDoesNotLaunderIt(String section) {
        List<VectorRecord> rows = rows(0, 1_000);
        Path segment;
        try (Store store = open(Store.eager(), rows)) {
            segment = Store.files(folder, ".seg").getFirst();
            if (section.equals("VECTORS")) {
                Damage.flipIn(segment, rows.get(7).data());
            } else {
                Damage.flipIn(segment, "text-7.".getBytes(UTF_8));
            }
            store.put("index", rows(1_000, 2_000));
            awaitSettled(store);
            assertThat(store.catalog().scrubStats().damagedFiles()).isOne();

            store.restart();
            assertThatThrownBy(() -> get(store, rows.get(7)))
                    .hasMessageContaining(segment.getFileName().toString());
        }
        assertThat(Store.faults(folder))
                .singleElement()
                .asString()
                .contains(segment.getFileName().toString(), section);
    }

    @Test
    void aGetChecksWhatItReturns() {
        List<VectorRecord> rows = rows(0, 1_000);
        try (Store store = open(Store.eager(), rows)) {
            Damage.flipIn(Store.files(folder, ".seg").getFirst(), rows.get(7).data());
            assertThatThrownBy(() -> get(store, rows.get(7))).hasMessageContaining("VECTORS");
            assertThatThrownBy(() -> store.list("index")).hasMessageContaining("VECTORS");
        }
    }

    /** The middle key is the first that a bisection reads, so it can send the search for any other the wrong way. */
    @Test
    void aBadKeyMisleadsNoGetOrWrite() {
        List<VectorRecord> rows = rows(1_000, 3_000);
        try (Store store = open(Store.eager(), rows)) {
            VectorRecord far = rows.get(1_900);
            Path segment = Store.files(folder, ".seg").getFirst();
            List<Runnable> requests = List.of(
                    () -> get(store, far),
                    () -> store.delete("index", List.of(far.key())),
                    () -> store.put("index", List.of(far)),
                    () -> store.index("index")
                            .deleteMatching(new Selection(null, "key-29", Filter.EVERYTHING), Limits.OSS));
            long bit = Damage.flipIn(segment, "key-1999.key-2".getBytes(UTF_8));
            for (Runnable request : requests) {
                assertThatThrownBy(request::run).hasMessageContaining("KEY_BYTES");
                Damage.flip(segment, bit);
                assertThat(store.list("index")).hasSameSizeAs(rows);
                Damage.flip(segment, bit);
            }
        }
    }

    @Test
    void aBadRowNumberOrPostingDeletesNoOtherRow() {
        List<VectorRecord> rows = IntStream.range(100, 700)
                .mapToObj(i -> new VectorRecord(
                        "k" + i, rows(0, 1).getFirst().data(), Metadata.parse("{\"tag\":\"tag-" + i + "\"}")))
                .toList();
        try (Store store = open(Store.options(10_000, Store.SOON, 5_000), rows)) {
            Path segment = Store.files(folder, ".seg").getFirst();
            var tagged = new Selection(null, "", Store.filter("{'tag':'tag-201'}"));
            assertThat(store.index("index").count(tagged, Limits.OSS)).isOne();
            // With no graph, rows are numbered in key order, so three sections hold the same run of numbers.
            ByteBuffer numbers =
                    ByteBuffer.allocate(8).order(LITTLE_ENDIAN).putInt(99).putInt(100);
            for (int section = 0; section < 3; section++) {
                Damage.flipIn(segment, Arrays.copyOf(numbers.array(), 5));
            }
            assertThatThrownBy(() -> store.delete("index", List.of("k200"))).hasMessageContaining("ROW_OF_RANK");

            Damage.flipIn(segment, "\6tag-200".getBytes(UTF_8));
            assertThatThrownBy(() -> store.index("index").deleteMatching(tagged, Limits.OSS))
                    .hasMessageContaining("TERM_BYTES");
            assertThat(store.index("index").stats().vectorCount()).isEqualTo(600);
        }
    }

    @Test
    void itDoesNotStopTheOtherSegmentsFromMerging() {
        List<VectorRecord> rows = rows(0, 300);
        try (Store store = open(Store.eager(), rows)) {
            Damage.flipIn(Store.files(folder, ".seg").getFirst(), rows.get(7).data());
            for (int put = 0; put < 20; put++) {
                store.put("index", rows(300 + put, 301 + put));
                awaitSettled(store);
            }
            assertThat(store.index("index").stats().segmentCount()).isEqualTo(2);
            assertThat(store.catalog().stats().failedJobs()).isOne();
            assertThat(get(store, rows.get(299))).hasSize(1);

            // Once all its rows have been written again, it is dropped like any other.
            store.put("index", rows);
            awaitSettled(store);
            assertThat(store.catalog().scrubStats().damagedFiles()).isZero();
        }
        assertThat(Store.faults(folder)).isEmpty();
    }

    /** Replaying the old log after a restart must not end the rows that were written since. */
    @Test
    void laterLogsAreSealedPastADamagedOne() {
        List<VectorRecord> rows = rows(0, 300);
        List<VectorRecord> overwrites = rows(290, 300);
        try (Store store = open(Store.options(10_000, Store.NEVER, 500), rows)) {
            Damage.flipIn(Store.files(folder, ".log").getFirst(), rows.get(7).data());
            store.restart(Store.eager());
            awaitSettled(store);
            store.put("index", overwrites);
            awaitSettled(store);
            assertThat(Store.files(folder, ".log")).hasSize(1);
            assertThat(Store.files(folder, ".seg")).hasSize(1);

            store.restart();
            assertThat(store.index("index").stats().vectorCount()).isEqualTo(300);
            assertThat(get(store, rows.get(295)).getFirst().data())
                    .isEqualTo(overwrites.get(5).data());
        }
    }

    @Test
    void theScrubFindsItAndQueriesStopTrustingTheBlock() {
        List<VectorRecord> rows = rows(0, 1_000);
        try (Store store = open(Store.eager(), rows)) {
            store.create("closed", DIMENSION, Metric.EUCLIDEAN);
            Catalog catalog = store.catalog();
            catalog.startScrub(Duration.ofMillis(5), 1 << 30);
            Store.await("a pass", () -> catalog.scrubStats().passes() > 0);
            assertThat(catalog.scrubStats().damagedFiles()).isZero();
            assertThat(catalog.scrubStats().bytesScrubbed()).isGreaterThan(1_000L * DIMENSION * Float.BYTES);

            Damage.flipIn(Store.files(folder, ".seg").getFirst(), rows.get(7).data());
            Damage.flip(Store.files(folder, "commit-00000000").getFirst(), 300);
            Damage.flip(Store.files(folder, "bucket.info").getFirst(), 300);
            long passes = catalog.scrubStats().passes();
            Store.await("a whole pass more", () -> catalog.scrubStats().passes() > passes + 1);
            assertThat(catalog.scrubStats().damagedFiles()).isEqualTo(3);
            assertThat(catalog.stats().openIndexes()).isOne();
            assertThatThrownBy(() -> store.query("index", rows.get(7).data(), 1, Filter.EVERYTHING, Query.EXACT))
                    .hasMessageContaining("VECTORS");
        }
    }

    @Test
    void theScrubTakesNoMergeForDamage() {
        try (Store store = open(Store.options(100, Store.SOON, 200), rows(0, 100))) {
            store.catalog().startScrub(Duration.ofMillis(1), 1 << 30);
            for (int put = 1; put < 40; put++) {
                store.put("index", rows(40 * put, 40 * put + 80));
                store.index("index").updateAttributes(tags -> tags.merge("tag.n", "x", String::concat));
            }
            store.settle("index");
            assertThat(store.catalog().scrubStats().passes()).isPositive();
            assertThat(store.catalog().scrubStats().damagedFiles()).isZero();
        }
    }
}
