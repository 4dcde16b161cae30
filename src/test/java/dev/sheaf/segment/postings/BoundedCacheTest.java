package dev.sheaf.segment.postings;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BoundedCacheTest {
    private static final int SIZE = 1_000;

    private long now;
    private final BoundedCache<String, String> cache =
            new BoundedCache<>(2 * (SIZE + BoundedCache.ENTRY_BYTES), () -> now);

    @Test
    void onlyWhatLiesIdleMakesWay() {
        cache.offer("a", "first", SIZE);
        cache.offer("a", "again", SIZE);
        cache.offer("b", "idle", SIZE);
        now += BoundedCache.IDLE.toNanos() / 2;
        cache.offer("c", "early", SIZE);
        assertThat(cache.get("c")).isNull();
        assertThat(cache.get("a")).isEqualTo("again");

        now += BoundedCache.IDLE.toNanos() / 2;
        cache.offer("c", "late", SIZE);
        assertThat(cache.get("a")).isEqualTo("again");
        assertThat(cache.get("b")).isNull();
        assertThat(cache.get("c")).isEqualTo("late");
    }

    @Test
    void aValueThatCanNeverFitEvictsNothing() {
        cache.offer("a", "small", SIZE);
        now += BoundedCache.IDLE.toNanos();
        cache.offer("b", "huge", 3 * SIZE);

        assertThat(cache.get("a")).isEqualTo("small");
        assertThat(cache.get("b")).isNull();
    }
}
