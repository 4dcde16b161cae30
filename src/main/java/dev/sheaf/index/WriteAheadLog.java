package dev.sheaf.index;

import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.LmdbFile;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;

/** The log to which an index is appending: one LMDB value for each acknowledged batch. */
final class WriteAheadLog {
    /** Every read visits every batch, so their number is bounded as well as their rows and bytes. */
    private static final int MOST_BATCHES = 256;

    private static final long MOST_BYTES = 64 << 20;

    /** Room for a nearly full log and the largest value that LMDB's binding takes. */
    private static final long MAP_BYTES = 2 * MOST_BYTES + Integer.MAX_VALUE;

    private final OpenFile file;
    private final int largeValueBytes;
    private int batches;
    private long keys;

    WriteAheadLog(Path folder, long number) {
        LmdbFile lmdb = LmdbFile.createDurable(OpenFile.Kind.LOG.path(folder, number), MAP_BYTES);
        file = new OpenFile(OpenFile.Kind.LOG, number, lmdb);
        largeValueBytes = lmdb.largeValueBytes();
    }

    OpenFile file() {
        return file;
    }

    /** Returns once the batch is on disk. */
    LiveSegment append(Batch batch) {
        var pieces = new ArrayList<>(batch.pieces());
        pieces.add(ByteBuffer.allocate((int) Math.max(0, largeValueBytes - batch.bytes())));
        try {
            file.lmdb().put(batches, pieces);
        } finally {
            file.remeasure();
        }
        keys += batch.keys().size();
        return LiveSegment.whole(file, Segment.logged(file.lmdb(), file.lmdb().get(batches++)));
    }

    boolean isFull(int mostKeys) {
        return keys >= mostKeys || batches >= MOST_BATCHES || file.bytes() >= MOST_BYTES;
    }
}
