package dev.sheaf.index.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class GroupCommitTest {
    private final List<String> stored = Collections.synchronizedList(new ArrayList<>());

    private static List<VectorRecord> rows(float value, String... keys) {
        return Stream.of(keys)
                .map(key -> new VectorRecord(key, new float[] {value}, Metadata.EMPTY))
                .toList();
    }

    private void store(List<VectorRecord> vectors, long mostVectors) {
        if (vectors.stream().anyMatch(vector -> vector.key().equals("refused"))) {
            throw new SheafException(Problem.TOO_MANY_VECTORS, "Too many.");
        }
        if (vectors.stream().anyMatch(vector -> vector.key().equals("failed"))) {
            throw new SheafException(Problem.STORAGE_FAILURE, "The disk failed.");
        }
        stored.add(vectors.stream()
                .map(vector -> vector.key() + (int) vector.data()[0])
                .collect(Collectors.joining(" ")));
    }

    @SafeVarargs
    private List<GroupCommit.Put> offer(List<VectorRecord>... puts) {
        var groups = new GroupCommit(GroupCommit.Bounds.FOR_DISK, this::store);
        var offered = new ArrayList<GroupCommit.Put>();
        for (List<VectorRecord> vectors : puts) {
            offered.add(groups.prepare(vectors, Long.MAX_VALUE));
            offered.getLast().offer();
        }
        return offered;
    }

    @Test
    void putsThatWaitTogetherAreOneBatchInWhichTheLaterWins() {
        offer(rows(1, "a", "b"), rows(2, "b", "c")).reversed().forEach(GroupCommit.Put::await);
        assertThat(stored).containsExactly("a1 b2 c2");
    }

    @Test
    void aRefusalReachesOnlyThePutThatEarnedIt() {
        List<GroupCommit.Put> puts = offer(rows(1, "a"), rows(2, "b", "refused"), rows(3, "c"));
        puts.get(0).await();
        assertThatThrownBy(puts.get(1)::await).hasMessage("Too many.");
        puts.get(2).await();
        assertThat(stored).containsExactly("a1", "c3");
    }

    @Test
    void aFailedWriteFailsAllWhoSharedIt() {
        offer(rows(1, "a"), rows(2, "failed"))
                .forEach(put -> assertThatThrownBy(put::await).hasMessage("The disk failed."));
        assertThat(stored).isEmpty();
    }

    @Test
    void aLargePutGoesAloneAndOnlyWhenAwaited() {
        String[] keys = IntStream.range(0, 63).mapToObj(i -> "k" + i).toArray(String[]::new);
        List<GroupCommit.Put> puts = offer(rows(1, keys), rows(2, "a"));
        puts.get(1).await();
        assertThat(stored).containsExactly("a2");
        puts.get(0).await();
        assertThat(stored).hasSize(2);
    }

    @Test
    void underManyThreadsEachPutIsStoredOnceAndBeforeItReturns() throws InterruptedException {
        Set<String> keys = ConcurrentHashMap.newKeySet();
        var faults = new AtomicInteger();
        var groups = new GroupCommit(
                GroupCommit.Bounds.FOR_DISK,
                (vectors, _) -> vectors.forEach(vector -> faults.addAndGet(keys.add(vector.key()) ? 0 : 1)));
        List<Thread> threads = IntStream.range(0, 8)
                .mapToObj(writer -> Thread.ofPlatform()
                        .start(() -> IntStream.range(0, 2_000).forEach(i -> {
                            groups.prepare(rows(0, writer + "/" + i), Long.MAX_VALUE)
                                    .await();
                            faults.addAndGet(keys.contains(writer + "/" + i) ? 0 : 1);
                        })))
                .toList();
        for (Thread thread : threads) {
            thread.join();
        }
        assertThat(faults).hasValue(0);
        assertThat(keys).hasSize(16_000);
    }
}
