package dev.sheaf.segment.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Extent;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What only a very large index would reach through the catalog. */
class TextIndexTest {
    private static final TextKey KEY = new TextKey("t", Language.NONE);

    private final Arena arena = Arena.ofConfined();

    @AfterEach
    void free() {
        arena.close();
    }

    private TextIndex write(int rows, Consumer<Sections.Writer> fill) {
        var sink = new Sections.ValueSink();
        var out = new Sections.Writer(new Shape(1, Metric.EUCLIDEAN, List.of()), sink);
        fill.accept(out);
        out.finish();
        List<ByteBuffer> pieces = sink.pieces();
        MemorySegment value =
                arena.allocate(pieces.stream().mapToLong(ByteBuffer::remaining).sum());
        pieces.forEach(value.asByteBuffer()::put);
        return new TextIndex(
                Sections.inValue(Path.of("test"), new Extent(value.address(), (int) value.byteSize())), rows);
    }

    private static Map<Integer, Integer> postings(TextIndex index, String term) {
        var postings = new TreeMap<Integer, Integer>();
        index.field(KEY).find(term.getBytes(StandardCharsets.UTF_8), cursor -> {
            for (int row = cursor.advance(0); row != TermCursor.END; row = cursor.next()) {
                postings.put(row, cursor.frequency());
            }
        });
        return postings;
    }

    private static Metadata text(int row) {
        return Metadata.parse("{\"t\":\"all " + "third ".repeat(row % 3) + "only" + row + "\"}");
    }

    @Test
    void aBuildInBoundedMemoryLeavesRunsThatAMergeJoins() {
        TextIndex inRuns = write(1_000, out -> Inverter.write(out, KEY, 1_000, TextIndexTest::text, 10_000));
        var source = new TextMerge.Source(inRuns, row -> row);
        TextIndex joined = write(1_000, out -> TextMerge.write(out, List.of(KEY), List.of(source), 1_000, _ -> null));

        assertThat(inRuns.needsRewrite(KEY)).isTrue();
        assertThat(joined.needsRewrite(KEY)).isFalse();
        for (TextIndex index : List.of(inRuns, joined)) {
            assertThat(index.isConsistent()).isTrue();
            assertThat(postings(index, "all")).hasSize(1_000);
            assertThat(postings(index, "third"))
                    .hasSize(666)
                    .allSatisfy((row, times) -> assertThat(times).isEqualTo(row % 3));
            assertThat(postings(index, "only999")).isEqualTo(Map.of(999, 1));
        }
    }

    @Test
    void postingsAreFoundOnBothSidesOfAChunksEnd() {
        int rows = 600_000;
        var random = new Random(1);
        int[] frequencies = random.ints(rows, 1, 5_000).toArray();
        long[] sorted = IntStream.range(0, rows)
                .mapToLong(row -> TextWriter.posting(row, frequencies[row]))
                .toArray();
        TextIndex index = write(rows, out -> {
            var writer = new TextWriter(out, frequencies);
            writer.beginRun(0, rows);
            writer.addTerm(new byte[] {'a'}, sorted, 0, rows);
            writer.endRun();
            writer.finish(KEY);
        });

        assertThat(index.field(KEY).sections().postings().bytes()).isGreaterThan(2 << 20);
        assertThat(index.isConsistent()).isTrue();
    }

    @Test
    void olderSnapshotsKeepTheirOwnCounts() {
        TextField field = write(1_000, out -> Inverter.write(out, KEY, 1_000, TextIndexTest::text, 1 << 20))
                .field(KEY);
        Map<Integer, RowSet> liveFrom = new TreeMap<>();
        for (int dead : new int[] {3, 9, 6, 3, 600, 9, 603}) {
            RowSet live = liveFrom.computeIfAbsent(dead, _ -> RowSet.all(1_000).without(IntStream.range(0, dead)));
            LiveCounts counts = field.countsAmong(live);
            int[] having = {0};
            field.find("third".getBytes(StandardCharsets.UTF_8), cursor -> having[0] += counts.rowsWith(cursor));

            assertThat(having[0]).isEqualTo(666 - dead / 3 * 2);
            assertThat(counts.rows()).isEqualTo(1_000 - dead);
            assertThat(counts.tokens()).isEqualTo(2_999 - 3 * dead);
        }
    }
}
