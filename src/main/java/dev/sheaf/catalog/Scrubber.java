package dev.sheaf.catalog;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.write.DamagedFiles;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Slowly verifies every file, over and over, so that damage is found while a backup from before it still exists. */
final class Scrubber implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Scrubber.class);

    /** The first pass does not wait a whole interval, or a server that restarts often would never make one. */
    private static final Duration FIRST_PASS = Duration.ofMinutes(1);

    /** A small file counts for this much, as it costs a read of its own. */
    private static final long SMALL_FILE_BYTES = 4096;

    private static final Duration STOP_WAIT = Duration.ofSeconds(1);

    private final Collection<Bucket> buckets;
    private final DamagedFiles damaged;
    private final CountDownLatch stop = new CountDownLatch(1);
    private final AtomicLong bytes = new AtomicLong();
    private final AtomicLong passes = new AtomicLong();
    private @Nullable Thread thread;

    /** The collection is a live view. */
    Scrubber(Collection<Bucket> buckets, DamagedFiles damaged) {
        this.buckets = buckets;
        this.damaged = damaged;
    }

    synchronized void start(Duration interval, long bytesPerSecond) {
        if (thread != null || bytesPerSecond <= 0) {
            throw new IllegalStateException("A scrub starts once, and at a rate above zero");
        }
        thread = Thread.ofPlatform().name("sheaf-scrub").daemon().start(() -> run(interval, bytesPerSecond));
    }

    ScrubStats stats() {
        return new ScrubStats(bytes.get(), passes.get(), damaged.count());
    }

    private void run(Duration interval, long bytesPerSecond) {
        LongConsumer pace = done -> {
            bytes.addAndGet(done);
            sleep((long) (1e9 * done / bytesPerSecond));
        };
        try {
            sleep(Math.min(interval.toNanos(), FIRST_PASS.toNanos()));
            while (true) {
                for (Bucket bucket : buckets) {
                    scrub(bucket, pace);
                    bucket.allIndexes().forEach(index -> scrub(index, pace));
                }
                passes.incrementAndGet();
                sleep(interval.toNanos());
            }
        } catch (CancellationException _) {
            // Stopping.
        }
    }

    private void scrub(Resource resource, LongConsumer pace) {
        try {
            DescriptorFile file = resource.descriptor().file();
            boolean atHand = file.withNewest(revision -> file.storage().isAtHand(file.path(revision)));
            SheafException damage = (atHand ? Descriptor.read(file) : resource.descriptor()).damage();
            // Its monitor keeps a deletion from falling between the look and the report.
            synchronized (resource) {
                if (damage == null) {
                    damaged.remove(file.path(0));
                } else if (!resource.isDeleted() && damage.problem() == Problem.UNREADABLE_FILE) {
                    damaged.add(file.path(0), damage);
                }
            }
            pace.accept(SMALL_FILE_BYTES);
            if (resource instanceof VectorIndex index && index.isReadable()) {
                index.engineIndex().scrub(pace);
            }
        } catch (CancellationException e) {
            throw e;
        } catch (RuntimeException | InternalError e) {
            if (!resource.isDeleted()) {
                LOG.error("The scrub could not read {}, and will try again: {}", resource.folder(), e.toString());
            }
        }
    }

    private void sleep(long nanos) {
        try {
            if (!stop.await(nanos, NANOSECONDS)) {
                return;
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
        throw new CancellationException();
    }

    @Override
    public synchronized void close() {
        stop.countDown();
        try {
            if (thread != null) {
                var _ = thread.join(STOP_WAIT);
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }
}
