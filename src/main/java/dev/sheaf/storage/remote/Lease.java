package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The right to answer reads without asking the store each time. It runs from the moment before a look at the store that
 * found no later server, and a new server acknowledges no write until it has run out. That assumes only that two machines'
 * clocks run within a tenth of each other. It is renewed when it is used, so an idle server asks nothing.
 */
public final class Lease {
    /** It sorts after every epoch's marker, so that one listing shows both. */
    private static final String NOTICE = Fence.CONTROL + "notice-";

    private static final CompletableFuture<Void> HELD = CompletableFuture.completedFuture(null);

    /** By both clocks: the steady one stands still while a machine is suspended, and the other can be set back. */
    private record Moment(long nanos, long millis) {
        static Moment now() {
            return new Moment(System.nanoTime(), System.currentTimeMillis());
        }

        long nanosSince() {
            return Math.max(
                    System.nanoTime() - nanos, TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis() - millis));
        }
    }

    private record Renewal(Moment begun, CompletableFuture<Void> done) {}

    private final Supplier<List<String>> look;
    private final BooleanSupplier isOvertaken;
    private final long nanos;
    private volatile Runnable listener = () -> {};
    private volatile List<String> notices;
    private volatile Moment grantedFrom;
    private volatile @Nullable Renewal running;

    /** For those who came too long after the running renewal began. */
    private @Nullable CompletableFuture<Void> next;

    /** @param look throws unless the lease may be granted, and returns the notices */
    Lease(Supplier<List<String>> look, BooleanSupplier isOvertaken, Duration length) {
        this.look = look;
        this.isOvertaken = isOvertaken;
        nanos = length.toNanos();
        grantedFrom = Moment.now();
        notices = look.get();
    }

    /** Returns once no server can answer a request without having run its listener since this call. */
    public static void announce(ObjectStore store) {
        List<String> earlier = keys(store.list(NOTICE, ""));
        store.put(NOTICE + UUID.randomUUID(), new byte[0]);
        long posted = System.nanoTime();
        store.delete(earlier);
        Fence.sleepUntil(posted + Fence.leasesRunOut(store).toNanos());
    }

    /** It runs after each announcement, before the lease is granted again. If it throws, the lease is not granted. */
    public void onAnnouncement(Runnable action) {
        listener = action;
    }

    /** It never blocks. */
    public boolean isHeld() {
        long age = grantedFrom.nanosSince();
        boolean held = age < nanos && !isOvertaken.getAsBoolean();
        if (held && age > nanos / 2 && running == null) {
            var _ = renewal();
        }
        return held;
    }

    /** Completes once a read that begins then cannot be staler than this call. It never blocks. */
    public CompletableFuture<Void> held() {
        return isHeld() ? HELD : renewal().copy();
    }

    /** Waits for {@link #held}. */
    public void require() {
        try {
            held().join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    private synchronized CompletableFuture<Void> renewal() {
        Renewal current = running;
        if (current == null) {
            var done = new CompletableFuture<Void>();
            begin(done);
            return done;
        }
        if (current.begun().nanosSince() < nanos) {
            return current.done();
        }
        if (next == null) {
            next = new CompletableFuture<>();
        }
        return next;
    }

    private void begin(CompletableFuture<Void> done) {
        var renewal = new Renewal(Moment.now(), done);
        running = renewal;
        Thread.startVirtualThread(() -> renew(renewal));
    }

    private void renew(Renewal renewal) {
        try {
            List<String> found = look.get();
            if (!found.equals(notices)) {
                listener.run();
                notices = found;
            }
            grantedFrom = renewal.begun();
            var _ = finish(true);
            renewal.done().complete(null);
        } catch (RuntimeException | Error e) {
            CompletableFuture<Void> waiting = finish(false);
            renewal.done().completeExceptionally(e);
            if (waiting != null) {
                waiting.completeExceptionally(e);
            }
        }
    }

    /** Returns what the next renewal was to complete. */
    private synchronized @Nullable CompletableFuture<Void> finish(boolean goOn) {
        CompletableFuture<Void> waiting = next;
        running = null;
        next = null;
        if (goOn && waiting != null) {
            begin(waiting);
        }
        return waiting;
    }

    private static List<String> keys(List<ObjectStore.Item> items) {
        return items.stream().map(ObjectStore.Item::key).toList();
    }
}
