package dev.sheaf.cluster;

import dev.sheaf.cluster.group.Members;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.storage.remote.Claim;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** One node's turns at writing one index. It takes one when the members make it the owner, and ends it when they stop. */
final class Writer {
    private static final Duration CLAIM_WAIT = Duration.ofSeconds(1);

    private record Yield(Members members, long until) {}

    private final NodeContext node;
    private final IndexPlace place;
    private final LongSupplier permits;
    private final ReentrantLock claiming = new ReentrantLock();
    private final AtomicReference<@Nullable Tenure> tenure = new AtomicReference<>();
    private volatile SearchableKeys textKeys = new SearchableKeys(List.of(), List.of());
    private volatile Runnable onTextBuilt = () -> {};
    private volatile @Nullable Yield yielding;
    private volatile @Nullable Members resumedAmong;
    private volatile boolean deleted;
    private volatile boolean retired;

    Writer(NodeContext node, IndexPlace place, LongSupplier permits) {
        this.node = node;
        this.place = place;
        this.permits = permits;
    }

    /** The node that should write it. */
    String owner() {
        if (deleted) {
            throw new SheafException(Problem.NO_SUCH_INDEX, "The index has just been deleted.");
        }
        return node.members().ownerOf(place.id()).orElseThrow(() -> new TryAgain("This node is out of the cluster."));
    }

    /** Runs the action as the index's writer, at a moment when no other node can know more of it. */
    <R> R run(boolean writes, Function<Tenure, R> action) {
        Tenure current = prepared(writes);
        try {
            return action.apply(current);
        } catch (SheafException e) {
            // A closed index refuses before it writes.
            if (current.isOver() && (!writes || e.problem() == Problem.NO_SUCH_INDEX)) {
                throw moved();
            }
            throw e;
        }
    }

    Optional<Tenure> current() {
        return Optional.ofNullable(tenure.get()).filter(each -> !each.isOver());
    }

    /** As the catalog has them. */
    SearchableKeys textKeys() {
        return textKeys;
    }

    void setTextKeys(SearchableKeys keys) {
        textKeys = keys;
    }

    void whenTextIsBuilt(Runnable action) {
        onTextBuilt = action;
    }

    boolean isTextBuilt() {
        return current()
                .map(each -> each.index().textKeys())
                .filter(keys ->
                        keys.all().equals(textKeys.all()) && keys.building().isEmpty())
                .isPresent();
    }

    boolean isOwner() {
        return !deleted
                && !retired
                && node.members()
                        .ownerOf(place.id())
                        .filter(node.self()::equals)
                        .isPresent();
    }

    boolean isYielding() {
        Yield known = yielding;
        return known != null && known.members().equals(node.members()) && known.until() - System.nanoTime() > 0;
    }

    /** Whether the index is this node's, and may have work waiting that no request would start. */
    boolean isDueToResume() {
        return isOwner() && !isYielding() && (!textKeys.building().isEmpty() || !isResumed());
    }

    /** An index that another node has taken is taken back only for a request, or after the members have changed. */
    private boolean isResumed() {
        return current().map(Tenure::isResumed).orElseGet(() -> node.members().equals(resumedAmong));
    }

    void resume() {
        Members members = node.members();
        Tenure current = prepared(false);
        resumedAmong = members;
        current.resume();
        if (isTextBuilt()) {
            onTextBuilt.run();
        }
    }

    boolean hasTurnToEnd() {
        Tenure current = tenure.get();
        return current != null && (!isOwner() || current.isLostAndOpen());
    }

    /** Ends this node's turn if the index is now another's. */
    void handOver() {
        Tenure current = tenure.get();
        if (current != null && !isOwner() && tenure.compareAndSet(current, null)) {
            resumedAmong = null;
            current.end(!deleted);
        } else if (current != null && current.isLostAndOpen()) {
            // It stays in place, so that the next claim can ask who took the index.
            current.end(false);
        }
    }

    /** For a node that is stopping. */
    void retire() {
        retired = true;
    }

    void markDeleted() {
        deleted = true;
    }

    private Tenure prepared(boolean toWrite) {
        try {
            if (!isOwner()) {
                throw moved();
            }
            Tenure current = current().orElseGet(this::claim);
            current.prepare(() -> textKeys.all(), toWrite);
            return current;
        } catch (Claim.Lost _) {
            throw moved();
        } catch (SheafException e) {
            // Nothing has been done, and this node may be about to leave the work to one that has the store.
            boolean passes = e.problem() == Problem.STORE_UNAVAILABLE || e.problem() == Problem.NO_SUCH_INDEX;
            throw passes ? new TryAgain(e.getMessage()) : e;
        }
    }

    private Tenure claim() {
        if (!tryLock()) {
            throw moved();
        }
        try {
            Tenure last = tenure.get();
            if (last != null && !last.isOver()) {
                return last;
            }
            if (last != null && tenure.compareAndSet(last, null)) {
                last.end(false);
                yieldIfOutranked(last.successor());
            }
            if (isYielding()) {
                throw new TryAgain("This node is cut off from the one that writes it.");
            }
            var next = new Tenure(node, place, textKeys, () -> onTextBuilt.run(), permits);
            tenure.set(next);
            // The members may have changed, or the index gone, meanwhile.
            handOver();
            return next;
        } finally {
            claiming.unlock();
        }
    }

    /** Or the parts of a split cluster would take the index from each other for ever, and neither would get to serve it. */
    private void yieldIfOutranked(String successorsRank) {
        Members members = node.members();
        if (successorsRank.compareTo(members.rank()) > 0) {
            yielding = new Yield(
                    members, System.nanoTime() + node.options().yieldTime().toNanos());
        }
    }

    private boolean tryLock() {
        try {
            return claiming.tryLock(CLAIM_WAIT.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return false;
        }
    }

    private static TryAgain moved() {
        return new TryAgain("It is moving to another node.");
    }
}
