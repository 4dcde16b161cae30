package dev.sheaf.index.shared;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.sheaf.catalog.Store;
import dev.sheaf.index.EngineOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two builds on one thread, by a clock that only their steps move. */
class BuildPoolTest {
    private static final int STEPS = 1_000;
    private static final long STEP_NANOS = Duration.ofMillis(1).toNanos();

    @ParameterizedTest
    @CsvSource({"false, 1, 1", "false, 10, 1", "true, 1, 0.125"})
    void buildsShareTimeEvenlyUnlessOneGivesWay(boolean givesWay, int stepLength, double share, @TempDir Path folder)
            throws InterruptedException {
        var clock = new AtomicLong();
        var pool = new BuildPool(
                new EngineOptions(1, Store.SOON, 1, 1, 1, 1, 1, 0, 1, Store.NEVER, 0), folder, clock::get);
        var ownSteps = new AtomicInteger();
        var othersTime = new AtomicInteger();
        Thread own = Thread.ofPlatform()
                .unstarted(() -> pool.executorFor(() -> true, false).forEach(STEPS, _ -> {
                    clock.addAndGet(STEP_NANOS);
                    ownSteps.incrementAndGet();
                }));

        pool.executorFor(() -> true, givesWay).forEach(2 * STEPS, step -> {
            if (step == 0) {
                own.start();
                Store.await("the second build", () -> own.getState() == Thread.State.WAITING);
            }
            clock.addAndGet(stepLength * STEP_NANOS);
            othersTime.addAndGet(ownSteps.get() < STEPS ? stepLength : 0);
        });
        own.join();
        pool.close();

        assertThat(ownSteps).hasValue(STEPS);
        assertThat((double) othersTime.get() / STEPS).isCloseTo(share, within(share / 4));
    }
}
