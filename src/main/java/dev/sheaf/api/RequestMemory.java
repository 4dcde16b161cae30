package dev.sheaf.api;

import dev.sheaf.error.Quote;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The heap that requests in progress may hold between them. An eighth is kept for small shares, so that queries are
 * still admitted while large puts fill the rest.
 */
final class RequestMemory {
    private static final long SMALL_SHARE = 1 << 20;

    private record Waiter(long bytes, Runnable admitted) {}

    private final long limit;
    private final AtomicLong used = new AtomicLong();
    private final Map<Share, Waiter> waiters = new LinkedHashMap<>();
    private volatile boolean anyWaiter;

    RequestMemory(long limit) {
        this.limit = limit;
    }

    long used() {
        return used.get();
    }

    /** The most that one request can ever hold. */
    long largestShare() {
        return limit - limit / 8;
    }

    Share newShare() {
        return new Share();
    }

    RefusedException tooLarge(String what, long bytes, String remedy) {
        return Refusal.TOO_LARGE.because(what + " needs " + Quote.number(bytes) + " bytes of memory, and this server"
                + " gives one request at most " + Quote.number(largestShare()) + ". " + remedy
                + ", or start the server with a larger heap or server.request-memory.");
    }

    static RefusedException full() {
        return Refusal.MEMORY_FULL.because("The server's memory for requests in progress is used up."
                + " Retry shortly, or send fewer large requests at once.");
    }

    /** Admits, oldest first, every waiter that now fits. */
    private void admitWaiters() {
        var admitted = new ArrayList<Runnable>();
        synchronized (this) {
            for (var each = waiters.entrySet().iterator(); each.hasNext(); ) {
                var entry = each.next();
                if (entry.getKey().tryGrowTo(entry.getValue().bytes())) {
                    admitted.add(entry.getValue().admitted());
                    each.remove();
                }
            }
            anyWaiter = !waiters.isEmpty();
        }
        admitted.forEach(Runnable::run);
    }

    /** One request's part. A request is on one thread at a time, and so is its share. */
    final class Share {
        private long held;

        long held() {
            return held;
        }

        boolean tryGrowTo(long bytes) {
            long ceiling = bytes <= SMALL_SHARE ? limit : largestShare();
            while (bytes > held) {
                long before = used.get();
                if (before + bytes - held > ceiling) {
                    return false;
                }
                if (used.compareAndSet(before, before + bytes - held)) {
                    held = bytes;
                }
            }
            return true;
        }

        /** Records what is held in fact, whether or not it fits. */
        void set(long bytes) {
            long change = bytes - held;
            held = bytes;
            if (change != 0) {
                used.addAndGet(change);
            }
            if (change < 0 && anyWaiter) {
                admitWaiters();
            }
        }

        /** Calls back, on any thread, once the share has grown to this size. */
        void await(long bytes, Runnable admitted) {
            synchronized (RequestMemory.this) {
                waiters.put(this, new Waiter(bytes, admitted));
                anyWaiter = true;
            }
            admitWaiters();
        }

        /** Returns false if the share was not waiting, or has just been admitted. */
        boolean stopWaiting() {
            synchronized (RequestMemory.this) {
                return waiters.remove(this) != null;
            }
        }
    }
}
