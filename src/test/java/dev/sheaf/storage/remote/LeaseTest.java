package dev.sheaf.storage.remote;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.CompletableFuture;
import java.time.Duration;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import dev.sheaf.storage.objects.WatchedStore;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class LeaseTest {
    private static final Duration LEASE = Duration.ofMillis(300);

    private final ObjectStore objects = new MemoryObjectStore();

    private static Lease leaseOn(ObjectStore store, Duration length) {
        return new Lease(store, Fence.raise(store, length), length);
    }

    @Test
    void aNewServerAcknowledgesNothingWhileAnEarlierOneCanStillRead() {
        Lease first = leaseOn(objects, LEASE);
        Fence.raise(objects, Duration.ZERO);

        // The one between had no lease, and never waited for the first's.
        Fence.raise(objects, Duration.ZERO).confirm();

        assertThat(first.isHeld()).isFalse();
        assertThatThrownBy(() -> first.held().join()).hasMessageContaining("Another server has taken over s3://memory");
    }

    @Test
    void itIsRenewedOnlyWhenItIsUsed() throws InterruptedException {
        var watched = new WatchedStore(objects);
        Lease lease = leaseOn(watched, Duration.ofMillis(20));
        long calls = watched.calls();

        Thread.sleep(100);
        assertThat(watched.calls()).isEqualTo(calls);

        lease.held().join();
        assertThat(watched.calls()).isEqualTo(calls + 1);
    }

    @Test
    void withNoLeaseARequestIsNotAnsweredByALookThatBeganBeforeIt() {
        var looked = new Semaphore(0);
        var mayReply = new Semaphore(2);
        Lease lease = leaseOn(
                new WatchedStore(objects) {
                    @Override
                    protected <T> T call(String kind, String key, Supplier<T> action) {
                        T result = action.get();
                        if (kind.equals("list")) {
                            looked.release();
                            mayReply.acquireUninterruptibly();
                        }
                        return result;
                    }
                },
                Duration.ZERO);
        CompletableFuture<Void> early = lease.held();
        looked.acquireUninterruptibly(3);

        Fence.raise(objects, Duration.ZERO).confirm();
        CompletableFuture<Void> late = lease.held();
        mayReply.release(2);

        early.join();
        assertThatThrownBy(late::join).hasMessageContaining("taken over");
    }

    @Test
    void afterAnAnnouncementItIsGrantedOnlyOnceTheListenerHasSucceeded() {
        Lease lease = leaseOn(objects, LEASE);
        var runs = new AtomicInteger();
        lease.onAnnouncement(() -> {
            if (runs.incrementAndGet() == 1) {
                throw new IllegalStateException("not yet");
            }
        });

        Lease.announce(objects);

        assertThatThrownBy(() -> lease.held().join()).hasMessageContaining("not yet");
        lease.held().join();
        assertThat(runs).hasValue(2);
    }
}
