package dev.sheaf.index.shared;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Keeps a full disk from being a dead end. Puts stop while there is still room to seal what is logged and to rewrite
 * a half-deleted segment. In case something else fills the disk, a ballast file holds space for deletes.
 */
public final class DiskSpace {
    private static final String BALLAST_FILE = "ballast";

    private static final int BALLAST_BYTES = 2 << 20;

    /** The ballast goes a slice at a time, so that whatever filled the disk cannot take it all at once. */
    private static final int SLICE_BYTES = 256 << 10;

    private final Path folder;
    private final Path ballast;
    private final long reserveBytes;
    private final LongSupplier workingBytes;
    private final AtomicLong promisedBytes = new AtomicLong();
    private volatile long ballastBytes;

    /** The working bytes are those that indexes need in order to seal and to shrink. */
    public DiskSpace(Path folder, long reserveBytes, LongSupplier workingBytes) {
        this.folder = folder;
        this.reserveBytes = reserveBytes;
        this.workingBytes = workingBytes;
        ballast = folder.resolve(BALLAST_FILE);
        ballastBytes = ballast.toFile().length();
    }

    public long freeBytes() {
        return folder.toFile().getUsableSpace();
    }

    /** The free space that is not set aside. */
    public long roomBytes() {
        return freeBytes() - reserveBytes - workingBytes.getAsLong() - promisedBytes.get();
    }

    /** Sets space aside for a merge, which writes only once its graph is built; a negative amount gives it back. */
    public void promise(long bytes) {
        promisedBytes.addAndGet(bytes);
    }

    public void requireRoom(long bytes) {
        long room = roomBytes() - (ballastBytes < BALLAST_BYTES ? BALLAST_BYTES : 0);
        if (room < bytes) {
            long free = freeBytes();
            throw StorageErrors.diskFull(Quote.number(free) + " bytes are free, and this write needs "
                    + Quote.number(bytes + free - room) + " with the space kept for indexing and deleting");
        }
        if (ballastBytes < BALLAST_BYTES) {
            layBallast();
        }
    }

    /** Logs a delete, giving up ballast if that is what it takes. The last slice is kept for {@link #toFreeFiles}. */
    public void toDelete(Runnable write) {
        spending(SLICE_BYTES, write);
    }

    /** Writes a commit that only drops files, giving up any of the ballast. */
    public void toFreeFiles(Runnable write) {
        spending(0, write);
    }

    private void spending(long keptBytes, Runnable write) {
        while (true) {
            try {
                write.run();
                return;
            } catch (SheafException e) {
                if (e.problem() != Problem.DISK_FULL || !dropSlice(keptBytes)) {
                    throw e;
                }
            }
        }
    }

    private synchronized void layBallast() {
        if (ballastBytes < BALLAST_BYTES) {
            // Random, because a compressing file system would store zeros in no space at all.
            byte[] filler = new byte[BALLAST_BYTES];
            new Random().nextBytes(filler);
            try {
                DurableFiles.replace(ballast, filler);
            } catch (IOException e) {
                throw StorageErrors.failed("write", ballast, e);
            }
            ballastBytes = BALLAST_BYTES;
        }
    }

    private synchronized boolean dropSlice(long keptBytes) {
        if (ballastBytes <= keptBytes) {
            return false;
        }
        ballastBytes = Math.max(keptBytes, ballastBytes - SLICE_BYTES);
        try (FileChannel file = FileChannel.open(ballast, StandardOpenOption.WRITE)) {
            // A journalling file system hands out freed blocks only once it has committed their release.
            file.truncate(ballastBytes).force(true);
            return true;
        } catch (IOException _) {
            return false;
        }
    }
}
