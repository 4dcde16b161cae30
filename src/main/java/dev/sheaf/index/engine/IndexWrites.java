package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.Selection;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.read.Matches;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.write.Footprint;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** Turns one index's puts, updates and deletes into logged batches or commits, within the bounds on its backlog. */
record IndexWrites(SharedResources shared, Shape shape, IndexHandle handle, Compactor compactor, TextKeys textKeys) {
    /** Puts are refused at this many unsealed logs; deletes, which a full disk needs, at twice as many. */
    private static final int MOST_LOGS = 8;

    /** Up to this many keys go to the log, which takes one sync. More would fill it, and get a commit instead. */
    private static final int MOST_LOGGED_MATCHES = 500;

    /** With an object store, all indexes' logs are in native memory. */
    private static final long MOST_LOG_MEMORY =
            Math.max(256 << 20, Runtime.getRuntime().maxMemory());

    private static final Duration LONGEST_DELAY = Duration.ofSeconds(1);

    void put(List<VectorRecord> vectors, long mostVectors) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        List<TextKey> keys = textKeys.all();
        shared.encoding().run(Batch.mostTerms(keys, vectors), () -> {
            Batch encoded = Batch.put(shape, keys, vectors);
            handle.update(writer -> {
                // A key that was added meanwhile may already count as built.
                Batch batch = keys.equals(textKeys.all()) ? encoded : Batch.put(shape, textKeys.all(), vectors);
                appendPut(writer, batch, mostVectors);
            });
        });
    }

    Set<String> update(List<String> keys, UnaryOperator<VectorRecord> change, Consumer<VectorRecord> onRead) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        // Memory must be claimed before the lock, as a put claims it, so a trial run tells how much is needed.
        List<VectorRecord> trial = handle.read(snapshot -> Lookups.get(snapshot, keys, Projection.EVERYTHING, onRead));
        long terms = Batch.mostTerms(textKeys.all(), trial.stream().map(change).toList());
        var found = new HashSet<String>();
        shared.encoding()
                .run(
                        terms,
                        () -> handle.update(writer -> {
                            var changed = new ArrayList<VectorRecord>();
                            for (VectorRecord stored :
                                    Lookups.get(writer.current(), keys, Projection.EVERYTHING, _ -> {})) {
                                found.add(stored.key());
                                VectorRecord next = change.apply(stored);
                                if (!next.metadata().equals(stored.metadata())) {
                                    changed.add(next);
                                }
                            }
                            if (changed.isEmpty()) {
                                writer.confirm();
                            } else {
                                appendPut(writer, Batch.put(shape, textKeys.all(), changed), Long.MAX_VALUE);
                            }
                        }));
        return found;
    }

    long delete(Selection selection) {
        handle.read(snapshot -> {
            Matches.prefetch(snapshot, selection);
            if (!selection.filter().equals(Filter.EVERYTHING)) {
                snapshot.parts().stream()
                        .filter(part -> part.liveCount() > 0)
                        .forEach(part -> part.segment().verifyPostings());
            }
            return true;
        });
        var deleted = new AtomicLong();
        shared.disk()
                .toDelete(() -> deleted.set(handle.write(writer -> selection.keys() == null
                        ? deleteMatches(writer, selection)
                        : deleteKeys(writer, Matches.keys(writer.current(), selection)))));
        return deleted.get();
    }

    /**
     * How long to hold a put before applying it. It grows from nothing at half a backlog bound to a second at the
     * bound, which slows a bulk load to the pace of indexing long before anything has to be refused.
     */
    Duration delay() {
        Footprint now = handle.footprint();
        double fullness = Math.max(
                (double) now.unindexedRows() / shared.options().unindexedRows(), (double) now.logs() / MOST_LOGS);
        double pressure = Math.clamp(2 * fullness - 1, 0, 1);
        return Duration.ofNanos((long) (LONGEST_DELAY.toNanos() * pressure * pressure));
    }

    private void appendPut(IndexWriter writer, Batch batch, long mostVectors) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        if (handle.folder().storage().isRemote() && shared.usage().logBytes() > MOST_LOG_MEMORY) {
            throw new SheafException(
                    Problem.OVERLOADED,
                    "The server holds over " + Quote.number(MOST_LOG_MEMORY) + " bytes of writes that wait to be"
                            + " sealed, which is its limit. Nothing was written; send the request again shortly."
                            + compactor.lastFailure());
        }
        // Once for the log, and once more for the segment that it is sealed into.
        shared.disk().requireRoom(2 * batch.bytes());
        append(writer, batch, batch.keys().size(), mostVectors);
    }

    private long deleteKeys(IndexWriter writer, List<byte[]> present) {
        if (present.isEmpty()) {
            writer.confirm();
        } else {
            requireBacklogBelow(Long.MAX_VALUE, 2 * MOST_LOGS);
            append(writer, Batch.delete(shape, present), 0, Long.MAX_VALUE);
        }
        return present.size();
    }

    private long deleteMatches(IndexWriter writer, Selection selection) {
        List<LiveSegment> parts = writer.current().parts();
        List<RowSet> rows =
                parts.stream().map(part -> Matches.rows(part, selection)).toList();
        long count = rows.stream().mapToLong(RowSet::count).sum();
        if (count <= MOST_LOGGED_MATCHES) {
            return deleteKeys(
                    writer,
                    Lookups.keysOf(
                            parts,
                            rows.stream().map(each -> each.stream().toArray()).toList()));
        }
        handle.markUsed();
        writer.deleteRows(rows);
        compactor.written(writer, 0);
        return count;
    }

    private void append(IndexWriter writer, Batch batch, int added, long mostVectors) {
        handle.markUsed();
        // A log that could hold the whole backlog would stop puts while nothing was being sealed.
        int logRows = Math.min(shared.options().headRows(), shared.options().unindexedRows());
        try {
            writer.append(batch, logRows, survivors -> {
                if (survivors + added > mostVectors
                        && survivors + added > writer.current().vectorCount()) {
                    throw new SheafException(
                            Problem.TOO_MANY_VECTORS,
                            "The index would hold " + Quote.number(survivors + added) + " vectors, and the limit is "
                                    + Quote.number(mostVectors) + ". Delete some, or use another index.");
                }
            });
        } finally {
            compactor.written(writer, added);
        }
    }

    private void requireBacklogBelow(long rows, int logs) {
        Footprint now = handle.footprint();
        if (now.unindexedRows() >= rows || now.logs() > logs) {
            shared.disk().requireRoom(0);
            throw new SheafException(
                    Problem.OVERLOADED,
                    "The index has " + Quote.number(now.unindexedRows()) + " vectors and " + now.logs()
                            + " logs waiting to be indexed, which is its limit. Nothing was written; send the request"
                            + " again shortly." + compactor.lastFailure());
        }
    }
}
