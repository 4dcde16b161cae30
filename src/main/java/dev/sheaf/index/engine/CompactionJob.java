package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.plan.Backoff;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.index.write.Reservation;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.text.TextKey;
import java.util.List;
import java.util.Optional;

/** A running seal or merge, with the files, memory and disk space that it holds until it is closed. */
final class CompactionJob implements AutoCloseable {
    private final Job job;
    private final Reservation reservation;
    private final IndexHandle index;
    private final SharedResources shared;
    private final Delegation.Builder builder;
    private final long promisedBytes;
    private boolean finished;

    private CompactionJob(
            Job job, Reservation reservation, IndexHandle index, SharedResources shared, Delegation.Builder builder) {
        this.job = job;
        this.builder = builder;
        this.reservation = reservation;
        this.index = index;
        this.shared = shared;
        // Room to seal the logs is always set aside already.
        promisedBytes = job.isSeal() || builder.isRemote() ? 0 : reservation.liveBytes() + job.scratchBytes();
    }

    /** Empty when the build memory is taken. Otherwise the job closes the builder. */
    static Optional<CompactionJob> tryBegin(
            Job job,
            List<TextKey> textKeys,
            IndexWriter writer,
            IndexHandle index,
            SharedResources shared,
            Delegation.Builder builder) {
        // Taking over needs a commit, even when the job is to free space.
        shared.disk().toFreeFiles(writer::confirm);
        Reservation reservation = writer.reserve(job.inputs(), textKeys, job.wantedRows());
        if (!builder.isRemote() && !shared.builds().tryTakeMemory(job.memoryBytes())) {
            reservation.close();
            return Optional.empty();
        }
        var begun = new CompactionJob(job, reservation, index, shared, builder);
        shared.disk().promise(begun.promisedBytes);
        shared.counters().begun();
        return Optional.of(begun);
    }

    /** Whether other builds of the index may run beside it. */
    boolean leavesLane() {
        return job.leavesLane() || !builder.equals(Delegation.Builder.HERE);
    }

    boolean isRemote() {
        return builder.isRemote();
    }

    boolean isSeal() {
        return job.isSeal();
    }

    /** Writes the new segment while reads and writes go on, swaps it in, and returns whether it did. */
    boolean run() {
        long bytes;
        try {
            bytes = reservation.sources().isEmpty() ? drop() : builder.isRemote() ? rewriteElsewhere() : rewrite();
        } catch (RuntimeException e) {
            // Damage that came during the job can show as any failure at all.
            if (Backoff.isDiskFull(e) || isStoreAway(e) || !index.isWanted() || !setAsideDamagedInputs()) {
                throw e;
            }
            shared.counters().failed();
            return false;
        }
        finished = true;
        shared.counters().finished(job.isSeal(), bytes);
        return true;
    }

    private static boolean isStoreAway(RuntimeException failure) {
        return failure instanceof SheafException e && e.problem() == Problem.STORE_UNAVAILABLE;
    }

    private boolean setAsideDamagedInputs() {
        boolean found = false;
        for (LiveSegment source : reservation.sources()) {
            try {
                reservation.verify(source);
            } catch (SheafException e) {
                StorageErrors.requireUnreadable(e);
                index.setAside(source.file().name(), e);
                found = true;
            }
        }
        return found;
    }

    private long drop() {
        shared.disk().toFreeFiles(() -> index.update(writer -> writer.drop(reservation)));
        return 0;
    }

    private long rewrite() {
        // Every query pays for the rows that wait for a graph, and they pile up. A join can wait.
        BuildExecutor executor = shared.builds().executorFor(index::isWanted, job.leavesLane());
        try (Workspace workspace = shared.builds().workspace(job.spills() ? job.partitionRows() : 0, executor);
                Reservation.Output output = reservation.write(job.effort(), workspace, executor)) {
            return commit(output);
        }
    }

    private long rewriteElsewhere() {
        builder.build(reservation.order(job));
        try (Reservation.Output output = reservation.builtElsewhere(job.effort())) {
            return commit(output);
        }
    }

    private long commit(Reservation.Output output) {
        index.update(writer -> writer.replace(reservation, output));
        return output.whole().file().bytes();
    }

    @Override
    public void close() {
        shared.builds().returnMemory(builder.isRemote() ? 0 : job.memoryBytes());
        builder.close();
        shared.disk().promise(-promisedBytes);
        shared.counters().ended();
        reservation.close();
        if (!finished) {
            index.updateIfOpen(IndexWriter::sweep);
        }
    }
}
