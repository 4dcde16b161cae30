package dev.sheaf.segment.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Store;
import java.util.ArrayList;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

class SpareCoresTest {
    private final Set<Thread> threads = ConcurrentHashMap.newKeySet();

    private void meet(CyclicBarrier barrier) {
        threads.add(Thread.currentThread());
        try {
            barrier.await(30, TimeUnit.SECONDS);
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }

    @Test
    void aLoneQueryGetsEveryCoreAndNoMore() {
        var cores = new SpareCores(3);
        var barrier = new CyclicBarrier(3);

        cores.occupy(() -> cores.forEach(12, _ -> meet(barrier)));

        assertThat(threads).hasSize(3).contains(Thread.currentThread());
    }

    @Test
    void withNoCoreSpareTheCallerDoesItAll() {
        var cores = new SpareCores(2);
        var steps = new ArrayList<Integer>();

        cores.occupy(() -> cores.occupy(() -> cores.forEach(4, step -> {
            threads.add(Thread.currentThread());
            steps.add(step);
        })));

        assertThat(threads).containsExactly(Thread.currentThread());
        assertThat(steps).containsExactly(0, 1, 2, 3);
    }

    @Test
    void stepsThatGainNothingFromACoreEndTheLendingForAWhile() {
        var cores = new SpareCores(2);
        assertThat(cores.hasAny()).isTrue();

        Store.await("a rest", () -> {
            cores.forEach(2, _ -> LockSupport.parkNanos(1_000_000));
            return !cores.hasAny();
        });

        Store.await("its end", cores::hasAny);
    }

    @Test
    void aHelpersFailureReachesTheCaller() {
        var cores = new SpareCores(2);
        var barrier = new CyclicBarrier(2);
        Thread caller = Thread.currentThread();

        assertThatThrownBy(() -> cores.occupy(() -> cores.forEach(2, _ -> {
                    meet(barrier);
                    if (!Thread.currentThread().equals(caller)) {
                        throw new IllegalArgumentException("from the helper");
                    }
                })))
                .hasMessage("from the helper");
    }
}
