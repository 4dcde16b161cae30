package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One node's claim to be a folder's only writer, as a {@link Fence} is a server's for a whole store. The node creates the
 * folder's next marker, and only then reads. A write is done once a listing after it shows nothing past that marker:
 * neither a later one, nor the tombstone of a deleted folder. The highest marker is never deleted.
 */
public final class Claim implements ObjectWrites.Guard {
    private static final String WRITERS = "cluster/writers/";
    private static final String TOMBSTONE = "deleted";

    /** It sorts before every marker, so that it fences nobody. */
    private static final String RELEASED = "-released-";

    private static final Duration RELEASE_POLL = Duration.ofMillis(100);

    /** The claim is another's, or the folder is gone. Nothing has been written under this one since. */
    public static final class Lost extends RuntimeException {
        private static final long serialVersionUID = 1;

        Lost() {
            super("Another node writes this index", null, false, false);
        }
    }

    private final ObjectStore store;
    private final Fence fence;
    private final String prefix;
    private final long number;
    private final boolean followsCrash;
    private final Lease lease;
    private final long writableAt;
    private volatile boolean writable;
    private volatile boolean over;

    Claim(ObjectStore store, Fence fence, Collector collector, String folderId, Duration leaseLength, String claimant) {
        this.store = store;
        this.fence = fence;
        prefix = prefix(fence.epoch(), folderId);
        List<String> earlier = keysAfter("");
        long last = NumberedKeys.among(earlier, prefix).max().orElse(0);
        if (earlier.contains(prefix + TOMBSTONE)) {
            throw new Lost();
        }
        Duration earlierLease = last == 0
                ? Duration.ZERO
                : marker(last).map(Fence::longestLease).orElse(RemoteOptions.LONGEST_LEASE);
        number = last + 1;
        if (!store.create(
                NumberedKeys.key(prefix, number),
                Fence.markerContent(leaseLength, earlierLease, Map.of("claimant", claimant)))) {
            throw new Lost();
        }
        followsCrash = last > 0 && !earlier.contains(releaseNote(last));
        writable = !followsCrash;
        writableAt = System.nanoTime() + Fence.withMargin(earlierLease).toNanos();
        lease = new Lease(this::look, () -> over, leaseLength);
        earlier.forEach(collector::discard);
    }

    static String tombstone(long epoch, String folderId) {
        return prefix(epoch, folderId) + TOMBSTONE;
    }

    /** Returns once no other node can have acknowledged a write that this one does not know. */
    public void requireLease() {
        lease.require();
    }

    /** Call it before any change of vectors. It returns once the last writer has let go, or its lease has run out. */
    public void awaitWritable() {
        if (!writable) {
            synchronized (this) {
                for (long left = writableAt - System.nanoTime();
                        left > 0 && !writable;
                        left = writableAt - System.nanoTime()) {
                    writable = store.exists(releaseNote(number - 1));
                    Fence.sleepUntil(System.nanoTime() + (writable ? 0 : Math.min(RELEASE_POLL.toNanos(), left)));
                }
                writable = true;
            }
        }
    }

    /** Whether the last writer may have left files or uploads, some of which may still be on their way. */
    public boolean followsCrash() {
        return followsCrash;
    }

    public boolean isOver() {
        return over;
    }

    /** What the node that has taken the folder from this one gave as its claimant, or "". */
    public String successor() {
        return marker(NumberedKeys.among(keysAfter(NumberedKeys.key(prefix, number)), prefix)
                        .max()
                        .orElse(number + 1))
                .map(document -> document.text("claimant"))
                .orElse("");
    }

    /** Ends the claim, and spares the next writer the wait for its lease. */
    public void release() {
        over = true;
        // The note speaks for all earlier writers too.
        if (writable || System.nanoTime() - writableAt >= 0) {
            store.put(releaseNote(number), new byte[0]);
        }
    }

    @Override
    public void requireNotOvertaken() {
        fence.requireNotOvertaken();
        if (over) {
            throw new SheafException(
                    Problem.STORE_UNAVAILABLE,
                    "Another node has taken over the index. A write may or may not have been stored; send the request again.");
        }
    }

    @Override
    public void confirm() {
        var _ = isCurrent();
        requireNotOvertaken();
    }

    private List<String> look() {
        if (!isCurrent()) {
            throw new Lost();
        }
        return List.of();
    }

    private boolean isCurrent() {
        Parallel.run(
                () -> {
                    if (!keysAfter(NumberedKeys.key(prefix, number)).isEmpty()) {
                        over = true;
                    }
                },
                fence::confirmNow);
        return !over;
    }

    private String releaseNote(long markerNumber) {
        return NumberedKeys.key(prefix + RELEASED, markerNumber);
    }

    private Optional<DocumentFile> marker(long markerNumber) {
        return Fence.readMarker(store, NumberedKeys.key(prefix, markerNumber));
    }

    private List<String> keysAfter(String key) {
        return store.list(prefix, key).stream().map(ObjectStore.Item::key).toList();
    }

    private static String prefix(long epoch, String folderId) {
        return WRITERS + epoch + "/" + folderId + "/";
    }
}
