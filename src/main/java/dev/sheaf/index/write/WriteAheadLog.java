package dev.sheaf.index.write;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.OpenFile;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import java.nio.file.Path;

/** The log to which an index is appending: one entry for each acknowledged batch. */
public final class WriteAheadLog {
    /** Every read visits every batch, so their number is bounded as well as their rows and bytes. */
    private static final int MOST_BATCHES = 256;

    private static final long MOST_BYTES = 64 << 20;

    private final Path path;
    private final AppendableLog log;
    private final OpenFile file;
    private final long mostBytes;
    private int batches;
    private long keys;

    /** The caller holds its {@link #file}, and must release it. */
    public WriteAheadLog(IndexFolder folder, FileName name) {
        path = folder.pathOf(name);
        mostBytes = Math.min(MOST_BYTES, folder.storage().largestSegmentBytes() / 4);
        log = folder.storage().createLog(path);
        file = OpenFile.of(name, log);
    }

    public OpenFile file() {
        return file;
    }

    /** Returns once the batch is durable. */
    public LiveSegment append(Batch batch) {
        Extent entry = log.append(batch.pieces());
        batches++;
        keys += batch.keys().size();
        return LiveSegment.whole(file, Segment.logged(path, entry));
    }

    public boolean isFull(int mostKeys) {
        return keys >= mostKeys || batches >= MOST_BATCHES || file.bytes() >= mostBytes;
    }
}
