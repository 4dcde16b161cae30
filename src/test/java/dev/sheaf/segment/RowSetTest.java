package dev.sheaf.segment;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowSetTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 64, 4_095, 4_096, 4_097, 20_000})
    void itAgreesWithABitSetAndOlderSetsNeverChange(int rows) {
        var random = new Random(rows);
        var sets = new ArrayList<>(List.of(RowSet.all(rows)));
        var models = new ArrayList<>(List.of(new BitSet()));
        models.getFirst().set(0, rows);
        for (int step = 0; step < 12; step++) {
            int[] ended = random.ints(1L << step, 0, rows).toArray();
            var model = (BitSet) models.getLast().clone();
            Arrays.stream(ended).forEach(model::clear);
            sets.add(sets.getLast().without(Arrays.stream(ended)));
            models.add(model);
        }

        for (int i = 0; i < sets.size(); i++) {
            RowSet set = sets.get(i);
            assertThat(set.stream().toArray()).isEqualTo(models.get(i).stream().toArray());
            assertThat(IntStream.range(0, rows).filter(set::contains).count()).isEqualTo(set.count());
            assertThat(BitSet.valueOf(set.words())).isEqualTo(models.get(i));
            var died = (BitSet) models.get(i).clone();
            died.andNot(models.getLast());
            assertThat(set.missingFrom(sets.getLast()).toArray())
                    .isEqualTo(died.stream().toArray());
            assertThat(set.among(died.toLongArray()).stream().toArray())
                    .isEqualTo(died.stream().toArray());
        }
    }

    @Test
    void endingARowCopiesLittleOfALargeSet() {
        var threads = (com.sun.management.ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
        RowSet set = RowSet.all(10_000_000).without(IntStream.of(1));
        long before = threads.getCurrentThreadAllocatedBytes();

        RowSet next = set.without(IntStream.of(5_000_000));

        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(10_000_000 / Byte.SIZE / 20);
        assertThat(next.without(IntStream.of(1, 5_000_000))).isSameAs(next);
    }
}
