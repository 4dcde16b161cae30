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
    private volatile boolean over;

    /** It returns once no earlier writer can answer a read. */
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
        followsCrash = last > 0 && !awaitRelease(last, earlier, Fence.withMargin(earlierLease));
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
        store.put(NumberedKeys.key(prefix + RELEASED, number), new byte[0]);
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

    /** Returns whether the last writer let go by itself. If not, its lease has run out. */
    private boolean awaitRelease(long last, List<String> listed, Duration leaseEnd) {
        long end = System.nanoTime() + leaseEnd.toNanos();
        String note = NumberedKeys.key(prefix + RELEASED, last);
        boolean released = listed.contains(note);
        while (!released && end - System.nanoTime() > 0) {
            Fence.sleepUntil(System.nanoTime() + Math.min(RELEASE_POLL.toNanos(), end - System.nanoTime()));
            released = store.exists(note);
        }
        return released;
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
