package dev.sheaf.storage.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class LeaseTest {
    private static final Duration LEASE = Duration.ofMillis(300);

    private final ObjectStore objects = new MemoryObjectStore();

    private static Lease leaseOn(ObjectStore store, Duration length) {
        Fence fence = Fence.raise(store, length);
        return new Lease(fence::look, fence::isOvertaken, length);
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
        Lease lease = leaseOn(watched.connection(), Duration.ofMillis(20));
        watched.takeCalls();

        Thread.sleep(100);
        assertThat(watched.takeCalls()).isEmpty();

        lease.held().join();
        assertThat(watched.takeCalls()).containsExactly("list control/");
    }

    @Test
    void withNoLeaseARequestIsNotAnsweredByALookThatBeganBeforeIt() {
        var looked = new Semaphore(0);
        var mayReply = new Semaphore(0);
        var watched = new WatchedStore(objects);
        Lease lease = leaseOn(watched.connection(), Duration.ZERO);
        watched.aroundEachCall((_, action) -> {
            Object result = action.get();
            looked.release();
            mayReply.acquireUninterruptibly();
            return result;
        });
        CompletableFuture<Void> early = lease.held();
        looked.acquireUninterruptibly();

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
