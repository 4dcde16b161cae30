package dev.sheaf.index;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a full disk from being a dead end. Puts stop while there is still room to seal what is logged and to rewrite
 * a half-deleted segment. In case something else fills the disk, a ballast file holds space for deletes.
 */
final class DiskSpace {
    static final String BALLAST_FILE = "ballast";

    private static final Logger LOG = LoggerFactory.getLogger(DiskSpace.class);
    private static final int BALLAST_BYTES = 2 << 20;

    private final Path folder;
    private final Path ballast;
    private final long reserveBytes;
    private final LongSupplier workingBytes;
    private volatile boolean hasBallast;

    /** The working bytes are those that open indexes need in order to seal and to shrink. */
    DiskSpace(Path folder, long reserveBytes, LongSupplier workingBytes) {
        this.folder = folder;
        this.reserveBytes = reserveBytes;
        this.workingBytes = workingBytes;
        ballast = folder.resolve(BALLAST_FILE);
        hasBallast = Files.exists(ballast);
    }

    long freeBytes() {
        return folder.toFile().getUsableSpace();
    }

    /** The free space that is not set aside. */
    long roomBytes() {
        return freeBytes() - reserveBytes - workingBytes.getAsLong();
    }

    void requireRoom(long bytes) {
        long room = roomBytes() - (hasBallast ? 0 : BALLAST_BYTES);
        if (room < bytes) {
            long free = freeBytes();
            throw StorageErrors.diskFull(Quote.number(free) + " bytes are free, and this write needs "
                    + Quote.number(bytes + free - room) + " with the space kept for indexing and deleting");
        }
        if (!hasBallast) {
            layBallast();
        }
    }

    /** Runs a write that frees space, giving up the ballast if that is what it takes. */
    <T> T evenIfFull(Supplier<T> write) {
        try {
            return write.get();
        } catch (SheafException e) {
            if (e.problem() != Problem.DISK_FULL || !Files.exists(ballast)) {
                throw e;
            }
            dropBallast();
            return write.get();
        }
    }

    private synchronized void layBallast() {
        if (!hasBallast) {
            // Random, because a compressing file system would store zeros in no space at all.
            byte[] filler = new byte[BALLAST_BYTES];
            new Random().nextBytes(filler);
            try {
                DurableFiles.replace(ballast, filler);
            } catch (IOException e) {
                throw StorageErrors.failed("write", ballast, e);
            }
            hasBallast = true;
        }
    }

    private synchronized void dropBallast() {
        LOG.warn("The disk is full. Giving up {} so that deletes can be written.", ballast);
        Tree.discard(ballast);
        hasBallast = false;
    }
}
