package dev.sheaf.cluster;

import dev.sheaf.error.SheafException;
import dev.sheaf.segment.VectorRecord;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a busy index's reads on the node that they arrive at. Its writer then says only where the index stands. */
final class Follower {
    private static final long WINDOW_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long BUSY_NANOS = Duration.ofSeconds(30).toNanos();

    /** While segments are being fetched, reads go to the writer for so long between looks. */
    private static final long WARMING_NANOS = Duration.ofMillis(200).toNanos();

    /** After so many reads with no write between, the next takes the layout for unchanged and saves a call. */
    private static final int STEADY_READS = 8;

    private final NodeContext node;
    private final String index;
    private final Holder holder;
    private final AtomicInteger reads = new AtomicInteger();
    private volatile long windowStart = System.nanoTime();
    private volatile long busyUntil = windowStart;
    private volatile long warmingUntil = windowStart;

    private volatile int unchanged;

    /** The last one that could be read here. */
    private volatile @Nullable Layout warm;

    Follower(NodeContext node, String index, Holder holder) {
        this.node = node;
        this.index = index;
        this.holder = holder;
    }

    /** Empty unless the index is busy here, and this node has what the writer would search itself. */
    <R> Optional<R> tryRead(String writer, Reading<R> reading, Consumer<VectorRecord> onRead) {
        if (!countRead()) {
            return Optional.empty();
        }
        Layout known = warm;
        if (known != null
                && unchanged >= STEADY_READS
                && reading instanceof Reading.Plain
                && known.shares().containsKey(writer)) {
            try {
                return Optional.of(read(writer, known, false, reading, onRead));
            } catch (TryAgain | SheafException _) {
                // If it was not for a change of the index, it fails again below.
                unchanged = 0;
            }
        }
        List<Layout> newer = node.messenger()
                .call(writer, new Call.Locate(index, known == null ? 0 : known.tag(), reading.isQuery()));
        Layout layout = newer.isEmpty() ? Objects.requireNonNull(known) : newer.getFirst();
        unchanged = newer.isEmpty() ? Math.min(STEADY_READS, unchanged + 1) : 0;
        if (!newer.isEmpty() && !follow(layout)) {
            return Optional.empty();
        }
        return Optional.of(read(writer, layout, true, reading, onRead));
    }

    private <R> R read(
            String writer, Layout layout, boolean isCurrent, Reading<R> reading, Consumer<VectorRecord> onRead) {
        return holder.search(
                writer,
                layout.localTo(node.self()),
                onRead,
                own -> reading.over(new Scatter(node, index, writer, layout, own, isCurrent)));
    }

    private boolean follow(Layout layout) {
        if (layout.shares().isEmpty()) {
            holder.keepOnly(layout.home().names());
        }
        if (!holder.warm(layout.home())) {
            warmingUntil = System.nanoTime() + WARMING_NANOS;
            return false;
        }
        warm = layout;
        return true;
    }

    /** Returns whether the index is busy. Threads that race may lose a few counts. */
    private boolean countRead() {
        long now = System.nanoTime();
        if (now - windowStart > WINDOW_NANOS) {
            windowStart = now;
            reads.set(0);
        }
        if (reads.incrementAndGet() == node.options().busyReads()) {
            busyUntil = now + BUSY_NANOS;
        }
        return busyUntil - now > 0 && now - warmingUntil >= 0;
    }
}
