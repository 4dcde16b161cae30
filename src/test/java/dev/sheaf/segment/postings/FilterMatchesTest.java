package dev.sheaf.segment.postings;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.Extent;
import dev.sheaf.vector.Metric;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Every form of a filter's matches gives the same rows, in a segment that is large enough for caches and columns. */
class FilterMatchesTest {
    private static final int ROWS = 20_021;
    private static final int PLACES = 5_000;
    private static final Arena ARENA = Arena.ofShared();

    private static Segment segment;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    /** A filter, and the same as code. */
    private record Case(String json, IntPredicate holds) {}

    /** Unique, in no order, and missing from every hundredth row. */
    private static int time(int row) {
        return row % 100 == 0 ? -1 : (int) (row * 7_919L % ROWS);
    }

    private static int[] tags(int row) {
        return Arrays.copyOf(new int[] {row % 7, row % PLACES, row / 3}, row % 4);
    }

    private static String date(int time) {
        return Instant.ofEpochSecond(1_000L * time).toString();
    }

    private static VectorRecord vector(int row) {
        String times = time(row) < 0 ? "" : ",'time':" + time(row) + ",'date':'" + date(time(row)) + "'";
        String json =
                "{'kind':" + row % 10 + ",'run':" + row / 8_000 + ",'tags':" + Arrays.toString(tags(row)) + times + "}";
        return new VectorRecord(
                Integer.toString(100_000 + row), new float[] {row}, Metadata.parse(json.replace('\'', '"')));
    }

    @BeforeAll
    static void write() {
        segment = segmentOf(
                IntStream.range(0, ROWS).mapToObj(FilterMatchesTest::vector).toList());
    }

    private static Segment segmentOf(List<VectorRecord> vectors) {
        Batch batch = Batch.put(new Shape(1, Metric.EUCLIDEAN, List.of()), List.of(), vectors);
        MemorySegment memory = ARENA.allocate(batch.bytes());
        ByteBuffer bytes = memory.asByteBuffer();
        batch.pieces().forEach(bytes::put);
        return Segment.logged(Path.of("log"), new Extent(memory.address(), bytes.position()));
    }

    @AfterAll
    static void free() {
        ARENA.close();
    }

    private Case condition() {
        int from = random.nextInt(ROWS / 5);
        int to = from + (random.nextInt(3) == 0 ? random.nextInt(60) : ROWS * 2 / 3 + random.nextInt(ROWS / 3));
        int kind = random.nextInt(11);
        List<Integer> some =
                random.ints(1 + random.nextInt(30), 0, PLACES).boxed().toList();
        IntPredicate inRange = row -> time(row) >= from && time(row) < to;
        return switch (random.nextInt(10)) {
            case 0, 1 -> new Case("{'time':{'$gte':" + from + ",'$lt':" + to + "}}", inRange);
            case 2, 3 -> new Case("{'date':{'$gte':'" + date(from) + "','$lt':'" + date(to) + "'}}", inRange);
            case 4 -> new Case("{'date':{'$exists':" + (kind > 5) + "}}", row -> (time(row) >= 0) == (kind > 5));
            case 5 -> new Case("{'kind':{'$ne':" + kind + "}}", row -> row % 10 != kind);
            case 6 -> new Case("{'run':" + kind % 4 + "}", row -> row / 8_000 == kind % 4);
            case 7 -> new Case("{'time':{'$in':" + some + "}}", row -> some.contains(time(row)));
            case 8 ->
                new Case(
                        "{'tags':{'$nin':" + some + "}}",
                        row -> Arrays.stream(tags(row)).noneMatch(some::contains));
            default ->
                new Case(
                        "{'tags':{'$gt':" + from / 20 + "}}",
                        row -> Arrays.stream(tags(row)).anyMatch(tag -> tag > from / 20));
        };
    }

    private Case filter(int depth) {
        if (depth == 0 || random.nextInt(3) == 0) {
            return condition();
        }
        List<Case> operands = IntStream.rangeClosed(0, random.nextInt(4))
                .mapToObj(_ -> filter(depth - 1))
                .toList();
        String list = operands.stream().map(Case::json).collect(joining(",", "[", "]}"));
        return random.nextBoolean()
                ? new Case("{'$and':" + list, row -> operands.stream().allMatch(each -> each.holds.test(row)))
                : new Case("{'$or':" + list, row -> operands.stream().anyMatch(each -> each.holds.test(row)));
    }

    private static BitSet rowsWhere(IntPredicate holds) {
        var rows = new BitSet();
        IntStream.range(0, ROWS).filter(holds).forEach(rows::set);
        return rows;
    }

    private static FilterMatches matches(Case each) {
        return matches(each.json);
    }

    /** What is costly here would be cheap in use, so that the segment can be small. */
    private static FilterMatches matches(String json) {
        return new FilterMatcher(segment.postings(), ROWS, _ -> Metadata.EMPTY, ROWS / 4).match(Store.filter(json));
    }

    @Test
    void testsWordsAndListsAgreeWithTheMetadata() {
        int listed = 0;
        for (int i = 0; i < 300; i++) {
            Case each = filter(2);
            BitSet expected = rowsWhere(each.holds);
            // A first use may read columns, and a third finds its rows cached.
            for (int use = 0; use < 3; use++) {
                FilterMatches matches = matches(each);
                assertThat(rowsWhere(matches.test())).as(each.json).isEqualTo(expected);
                assertThat(BitSet.valueOf(matches.words())).as(each.json).isEqualTo(expected);
            }
            int[] few = matches(each).few(100);
            if (few != null) {
                assertThat(few).as(each.json).isEqualTo(expected.stream().toArray());
                listed++;
            }
        }
        assertThat(listed).isPositive();
    }

    @Test
    void aFieldWithCostlyConditionsThatVaryGetsAColumn() {
        Postings postings = segment.postings();
        var tags = new Terms("tags");
        long from = postings.terms().ceiling(tags.array());
        long to = postings.terms().ceiling(tags.end());
        IntPredicate test = null;
        for (int least = 0; least < 100; least++) {
            test = matches("{'tags':{'$gte':" + least + "}}").test();
        }

        assertThat(postings.cache().column(postings, ROWS, from, to, 0)).isNotNull();
        assertThat(rowsWhere(test))
                .isEqualTo(rowsWhere(row -> Arrays.stream(tags(row)).anyMatch(tag -> tag >= 99)));
    }

    @Test
    void aBatchMayHaveThousandsOfFields() {
        Segment wide = segmentOf(IntStream.range(0, 5_000)
                .mapToObj(row -> new VectorRecord(
                        Integer.toString(100_000 + row),
                        new float[] {row},
                        Metadata.parse("{\"a\":{\"" + row + "\":1,\"all\":" + row % 2 + "}}")))
                .toList());

        wide.verify();
        assertThat(RowBits.count(wide.matches(Store.filter("{'a.all':1}")).words()))
                .isEqualTo(2_500);
        assertThat(BitSet.valueOf(wide.matches(Store.filter("{'$or':[{'a.7':1},{'a.4999':1}]}"))
                                .words())
                        .stream())
                .containsExactly(7, 4_999);
    }

    @Test
    void aConditionThatRepeatsIsReadNoMore() {
        var filter = Store.filter("{'kind':{'$in':[1,4,8]}}");
        segment.matches(filter).words();
        segment.matches(filter).words();

        assertThat(segment.matches(filter).words())
                .isSameAs(segment.matches(filter).words());
        assertThat(RowBits.count(segment.matches(filter).words())).isEqualTo(6_006);
    }
}
