package dev.sheaf.index.recall;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Query;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SteeringTest {
    private static final Query QUERY = new Query(new float[] {1}, 10, Filter.EVERYTHING, 0.97, false);

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));
    private final Steering steering = new Steering(QueryKind.of(QUERY));

    @Test
    void queriesThatReachTheTargetAreNeverSteered() {
        for (int i = 0; i < 5_000; i++) {
            check(1, effort -> 0.018 / effort);
            assertThat(steering.effort()).isEqualTo(1);
        }
    }

    @Test
    void aFewHundredChecksFindTheEffortThatAShortfallNeeds() {
        check(250, effort -> 0.1 / effort);

        assertThat(1 - 0.1 / steering.effort()).isCloseTo(0.97, within(0.012));
        assertThat(steering.measured().recall()).isCloseTo(0.97, within(0.01));
    }

    @Test
    void hopelessQueriesCostABoundedEffortThatEndsWithThem() {
        assertThat(serve(3_000, 5)).isEqualTo(Steering.Need.NONE);
        check(600, _ -> 0.5);
        assertThat(steering.effort()).isEqualTo(8);
        assertThat(steering.drifts()).isZero();

        assertThat(serve(512, 4)).isEqualTo(Steering.Need.URGENT);
        check(1_500, effort -> 0.01 / effort);

        assertThat(steering.effort()).isEqualTo(1);
    }

    @Test
    void aRepeatedVectorIsCheckedOnce() {
        assertThat(steering.takeIfNew(new float[] {1, 2})).isTrue();
        assertThat(steering.takeIfNew(new float[] {2, 1})).isTrue();
        assertThat(steering.takeIfNew(new float[] {1, 2})).isFalse();
    }

    @Test
    void everyKindHasANumberOfItsOwn() {
        assertThat(IntStream.range(0, QueryKind.COUNT))
                .allMatch(number -> QueryKind.numbered(number).number() == number);
        assertThat(Stream.of(
                                QUERY,
                                new Query(QUERY.vector(), 100, Filter.EVERYTHING, 0.97, false),
                                new Query(QUERY.vector(), 10, Filter.EVERYTHING, 0.9, false),
                                new Query(QUERY.vector(), 10_000, Filter.EVERYTHING, 0.999, false))
                        .map(query -> QueryKind.of(query).number()))
                .doesNotHaveDuplicates()
                .allMatch(number -> number < QueryKind.COUNT);
    }

    @Test
    void checksWithoutEndTakeTwoPerCentOfTwoMinutes() {
        int cores = 4;
        long check = Duration.ofMillis(1).toNanos();
        long period = Duration.ofMinutes(2).toNanos();
        var budget = new CpuBudget(cores, 0);
        long spent = 0;
        for (long now = 0; now < period; now += check + budget.nanosUntilAnyIsLeft(now + check)) {
            budget.spend(check, now + check);
            spent += check;
        }

        assertThat((double) spent / period / cores).isCloseTo(0.02, within(0.0001));
        assertThat(budget.isPlentiful(period + period / 2)).isFalse();
        assertThat(budget.isPlentiful(2 * period)).isTrue();
    }

    /** Returns the need of the last. */
    private Steering.Need serve(int queries, double distance) {
        Steering.Need need = Steering.Need.NONE;
        for (int i = 0; i < queries; i++) {
            need = steering.served(distance * Math.exp(0.2 * random.nextGaussian()));
        }
        return need;
    }

    /** Each true neighbour is missed with the given chance, and what one effort finds, the greater ones find too. */
    private void check(int queries, DoubleUnaryOperator missed) {
        for (int i = 0; i < queries; i++) {
            double[] luck = random.doubles(QUERY.topK()).toArray();
            steering.record(
                    QUERY,
                    EffortCurve.EFFORTS.stream()
                            .mapToDouble(effort -> (double) Arrays.stream(luck)
                                            .filter(each -> each >= missed.applyAsDouble(effort))
                                            .count()
                                    / luck.length)
                            .toArray());
        }
    }
}
