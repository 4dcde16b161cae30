package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * One server's claim to be the store's only writer. It creates the next epoch's marker, and only then reads. It counts a
 * write as done only after seeing that no later marker exists. So every write that was acknowledged was in the store before
 * the next server looked, with no clock involved. Markers are never deleted.
 */
final class Fence {
    static final String CONTROL = "control/";

    private static final String MARKER = CONTROL + "epoch-";
    private static final String LONGEST_LEASE = "longestLease";
    private static final String CLUSTER = "cluster";
    private static final int MOST_ATTEMPTS = 20;

    private final ObjectStore store;
    private final long epoch;

    /** When all earlier servers' leases have run out. */
    private final long writableAt;

    private volatile boolean overtaken;

    private Fence(ObjectStore store, long epoch, Duration wait) {
        this.store = store;
        this.epoch = epoch;
        writableAt = System.nanoTime() + wait.toNanos();
    }

    static Fence raise(ObjectStore store, Duration lease) {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            long last = lastEpoch(store);
            Duration earlier = longestLease(store, last);
            if (store.create(marker(last + 1), markerContent(lease, earlier, Map.of()))) {
                return new Fence(store, last + 1, withMargin(earlier));
            }
        }
        throw keptTaken(store);
    }

    /** The epoch that all nodes of a cluster have in common: the last if it is a cluster's, or else a new one. */
    static Fence share(ObjectStore store) {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            long last = lastEpoch(store);
            if (readMarker(store, last)
                    .filter(marker -> marker.fields().containsKey(CLUSTER))
                    .isPresent()) {
                return new Fence(store, last, withMargin(longestLease(store, last - 1)));
            }
            // Nodes that come later may have any lease.
            var _ = store.create(
                    marker(last + 1),
                    markerContent(RemoteOptions.LONGEST_LEASE, Duration.ZERO, Map.of(CLUSTER, "true")));
        }
        throw keptTaken(store);
    }

    private static SheafException keptTaken(ObjectStore store) {
        return new SheafException(
                Problem.STORE_UNAVAILABLE,
                "Other servers keep taking over " + store.name() + ". Run only one on it, or give each --cluster.");
    }

    static byte[] markerContent(Duration lease, Duration earlierLease, Map<String, String> more) {
        var fields = new HashMap<>(more);
        fields.put("writer", UUID.randomUUID().toString());
        fields.put(LONGEST_LEASE, (lease.compareTo(earlierLease) > 0 ? lease : earlierLease).toString());
        return DocumentFile.encode(fields);
    }

    /** How long to wait until every lease that has been granted so far is over. */
    static Duration leasesRunOut(ObjectStore store) {
        return withMargin(longestLease(store, lastEpoch(store)));
    }

    long epoch() {
        return epoch;
    }

    /** Call it after a write, before anyone is told. A new server waits here until no earlier one can answer a read. */
    void confirm() {
        sleepUntil(writableAt);
        confirmNow();
    }

    /** The same without the wait, for a write that changes nothing that readers see. */
    void confirmNow() {
        requireNotOvertaken();
        requireAbsent(store.exists(marker(epoch + 1)));
    }

    /** The same by a listing. It returns the keys after its own marker, among which are the notices. */
    List<String> look() {
        requireNotOvertaken();
        List<String> later = store.list(CONTROL, marker(epoch)).stream()
                .map(ObjectStore.Item::key)
                .toList();
        requireAbsent(later.contains(marker(epoch + 1)));
        return later;
    }

    boolean isOvertaken() {
        return overtaken;
    }

    void requireNotOvertaken() {
        if (overtaken) {
            throw overtakenError();
        }
    }

    static void sleepUntil(long nanoTime) {
        try {
            TimeUnit.NANOSECONDS.sleep(nanoTime - System.nanoTime());
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            throw new CancellationException();
        }
    }

    private void requireAbsent(boolean laterMarkerExists) {
        if (laterMarkerExists && !overtaken) {
            overtaken = true;
            LoggerFactory.getLogger("sheaf").error(overtakenError().getMessage());
        }
        requireNotOvertaken();
    }

    private SheafException overtakenError() {
        return new SheafException(
                Problem.STORE_UNAVAILABLE,
                "Another server has taken over " + store.name() + ", so this one answers nothing more. Send requests"
                        + " to that server, or restart this one to take the store back.");
    }

    private static long lastEpoch(ObjectStore store) {
        return NumberedKeys.last(store, MARKER);
    }

    /** Of this epoch and all before it. */
    private static Duration longestLease(ObjectStore store, long epoch) {
        return epoch == 0
                ? Duration.ZERO
                : readMarker(store, epoch).map(Fence::longestLease).orElse(RemoteOptions.LONGEST_LEASE);
    }

    static Duration longestLease(DocumentFile marker) {
        return Duration.parse(marker.text(LONGEST_LEASE));
    }

    private static Optional<DocumentFile> readMarker(ObjectStore store, long epoch) {
        return epoch == 0 ? Optional.empty() : readMarker(store, marker(epoch));
    }

    /** Empty if it is missing or damaged. It refuses a store that a later release has used. */
    static Optional<DocumentFile> readMarker(ObjectStore store, String key) {
        try {
            return store.get(key).map(content -> DocumentFile.decode(Path.of(key), content));
        } catch (SheafException e) {
            StorageErrors.requireDamage(e);
            return Optional.empty();
        }
    }

    /** Two machines' clocks may run a tenth apart. */
    static Duration withMargin(Duration lease) {
        return lease.plus(lease.dividedBy(10));
    }

    private static String marker(long epoch) {
        return NumberedKeys.key(MARKER, epoch);
    }
}
