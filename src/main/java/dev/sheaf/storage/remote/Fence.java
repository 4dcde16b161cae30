package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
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
            Map<String, String> fields = Map.of(
                    "writer",
                    UUID.randomUUID().toString(),
                    LONGEST_LEASE,
                    (lease.compareTo(earlier) > 0 ? lease : earlier).toString());
            if (store.create(marker(last + 1), DocumentFile.encode(fields))) {
                return new Fence(store, last + 1, withMargin(earlier));
            }
        }
        throw new SheafException(
                Problem.STORE_UNAVAILABLE, "Other servers keep taking over " + store.name() + ". Run only one on it.");
    }

    /** How long to wait until every lease that has been granted so far is over. */
    static Duration leasesRunOut(ObjectStore store) {
        return withMargin(longestLease(store, lastEpoch(store)));
    }

    long epoch() {
        return epoch;
    }

    String ownMarker() {
        return marker(epoch);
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

    /** Takes a listing of the keys after its own marker. */
    void confirm(Collection<String> laterKeys) {
        requireAbsent(laterKeys.contains(marker(epoch + 1)));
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

    /** Of this epoch and all before it. It also refuses a store that a later release has used. */
    private static Duration longestLease(ObjectStore store, long epoch) {
        if (epoch == 0) {
            return Duration.ZERO;
        }
        Path name = Path.of(marker(epoch));
        try {
            byte[] content = store.get(marker(epoch)).orElseThrow(() -> StorageErrors.missing(name));
            return Duration.parse(DocumentFile.decode(name, content).text(LONGEST_LEASE));
        } catch (SheafException e) {
            StorageErrors.requireDamage(e);
            return RemoteOptions.LONGEST_LEASE;
        }
    }

    /** Two machines' clocks may run a tenth apart. */
    private static Duration withMargin(Duration lease) {
        return lease.plus(lease.dividedBy(10));
    }

    private static String marker(long epoch) {
        return NumberedKeys.key(MARKER, epoch);
    }
}
