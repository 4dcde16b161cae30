package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Deletes objects that nothing lists, a while later and in batches, but none that a reader here still fetches ranges of.
 * Its queue is only in memory: the next server finds the same objects unlisted.
 */
final class Collector implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Collector.class);
    private static final Duration SHORTEST_PAUSE = Duration.ofMillis(20);
    private static final Duration RETRY = Duration.ofSeconds(2);

    private final ObjectStore store;
    private final Predicate<String> isInUse;
    private final Duration delay;
    private final ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name("sheaf-collector").daemon().factory());

    /** When each key is due. It is bounded by the objects in the store. */
    private final Map<String, Long> waiting = new HashMap<>();

    private boolean scheduled;
    private boolean failing;

    Collector(ObjectStore store, Duration delay, Predicate<String> isInUse) {
        this.store = store;
        this.delay = delay;
        this.isInUse = isInUse;
    }

    synchronized void discard(String key) {
        waiting.put(key, System.nanoTime() + delay.toNanos());
        if (!scheduled) {
            schedule(delay);
        }
    }

    synchronized boolean isWaiting(String key) {
        return waiting.containsKey(key);
    }

    synchronized Set<String> waiting() {
        return Set.copyOf(waiting.keySet());
    }

    void abort(List<ObjectStore.Upload> uploads) {
        thread.execute(() -> {
            try {
                uploads.forEach(store::abort);
            } catch (SheafException e) {
                LOG.warn("Unfinished uploads stay in the store until the next start. {}", e.getMessage());
            }
        });
    }

    /** Deletes all that waits, with no more delay. */
    void collectAll() {
        delete(delay);
    }

    private void delete(Duration dueWithin) {
        Map<String, Long> due = dueBy(System.nanoTime() + dueWithin.toNanos());
        due.keySet().removeIf(isInUse);
        if (!due.isEmpty()) {
            store.delete(List.copyOf(due.keySet()));
        }
        synchronized (this) {
            due.forEach(waiting::remove);
        }
    }

    private void collect() {
        try {
            delete(Duration.ZERO);
            failing = false;
        } catch (RuntimeException e) {
            if (!failing && !thread.isShutdown()) {
                LOG.warn("Objects that are no longer needed stay for now. {}", e.getMessage());
            }
            failing = true;
        }
        finished(failing ? RETRY : delay.dividedBy(5));
    }

    private synchronized Map<String, Long> dueBy(long deadline) {
        var due = new HashMap<>(waiting);
        due.values().removeIf(time -> time - deadline > 0);
        return due;
    }

    private synchronized void finished(Duration pause) {
        scheduled = false;
        if (!waiting.isEmpty()) {
            schedule(pause);
        }
    }

    private void schedule(Duration pause) {
        if (!thread.isShutdown()) {
            scheduled = true;
            var _ = thread.schedule(
                    this::collect, Math.max(pause.toNanos(), SHORTEST_PAUSE.toNanos()), TimeUnit.NANOSECONDS);
        }
    }

    @Override
    public synchronized void close() {
        thread.shutdownNow();
    }
}
