package dev.sheaf.api.admission;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.error.RefusedException;
import dev.sheaf.error.Quote;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The heap that requests in progress may hold between them. An eighth is kept for small shares, so that queries are
 * still admitted while large puts fill the rest. Bodies still to come from callers who have proved nothing get half,
 * and small ones a sixteenth more, so that declaring a length and stalling cannot shut out the others.
 */
public final class RequestMemory {
    /** A body of up to this size never waits for memory. */
    public static final int SMALL_BODY = 128 << 10;

    private static final long SMALL_SHARE = 1 << 20;

    private record Waiter(long bytes, Runnable admitted) {}

    private final long limit;
    private final AtomicLong used = new AtomicLong();
    private final AtomicLong usedUnverified = new AtomicLong();
    private final Map<Share, Waiter> waiters = new LinkedHashMap<>();
    private volatile boolean anyWaiter;

    public RequestMemory(long limit) {
        this.limit = limit;
    }

    public long used() {
        return used.get();
    }

    /** The most that one request can ever hold. */
    public long largestShare() {
        return limit - limit / 8;
    }

    public Share newShare() {
        return new Share();
    }

    public RefusedException tooLarge(String what, long bytes, String remedy) {
        return Refusal.TOO_LARGE.because(what + " needs " + Quote.number(bytes) + " bytes of memory, and this server"
                + " gives one request at most " + Quote.number(largestShare()) + ". " + remedy
                + ", or start the server with a larger heap or server.request-memory.");
    }

    public static RefusedException full() {
        return Refusal.MEMORY_FULL.because("The server's memory for requests in progress is used up."
                + " Retry shortly, or send fewer large requests at once.");
    }

    private static boolean tryAdd(AtomicLong total, long bytes, long ceiling) {
        for (long before = total.get(); before + bytes <= ceiling; before = total.get()) {
            if (total.compareAndSet(before, before + bytes)) {
                return true;
            }
        }
        return false;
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
    public final class Share {
        private long held;
        private boolean unverified;

        long held() {
            return held;
        }

        /** The most that this share can grow to for now. */
        public long largest() {
            return unverified ? limit / 2 : largestShare();
        }

        /** Counts this share, which must still be empty, against the unverified callers' part until its body is in. */
        public void markUnverified() {
            unverified = true;
        }

        public void bodyArrived() {
            if (unverified) {
                unverified = false;
                if (held > 0) {
                    usedUnverified.addAndGet(-held);
                    if (anyWaiter) {
                        admitWaiters();
                    }
                }
            }
        }

        public boolean tryGrowTo(long bytes) {
            long more = bytes - held;
            if (more <= 0) {
                return true;
            }
            if (unverified && !tryAdd(usedUnverified, more, largest() + (bytes <= SMALL_BODY ? limit / 16 : 0))) {
                return false;
            }
            if (tryAdd(used, more, bytes <= SMALL_SHARE ? limit : largestShare())) {
                held = bytes;
                return true;
            }
            if (unverified) {
                usedUnverified.addAndGet(-more);
            }
            return false;
        }

        /** Records what is held in fact, whether or not it fits, once no more of the body is awaited. */
        public void set(long bytes) {
            bodyArrived();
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
        public void await(long bytes, Runnable admitted) {
            synchronized (RequestMemory.this) {
                waiters.put(this, new Waiter(bytes, admitted));
                anyWaiter = true;
            }
            admitWaiters();
        }

        /** Returns false if the share was not waiting, or has just been admitted. */
        public boolean stopWaiting() {
            synchronized (RequestMemory.this) {
                return waiters.remove(this) != null;
            }
        }
    }
}
