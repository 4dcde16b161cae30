package dev.sheaf.storage;

import static org.lmdbjava.EnvFlags.MDB_NOLOCK;
import static org.lmdbjava.EnvFlags.MDB_NORDAHEAD;
import static org.lmdbjava.EnvFlags.MDB_NOSUBDIR;
import static org.lmdbjava.EnvFlags.MDB_NOSYNC;
import static org.lmdbjava.EnvFlags.MDB_NOTLS;
import static org.lmdbjava.EnvFlags.MDB_RDONLY_ENV;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.lmdbjava.Cursor;
import org.lmdbjava.Dbi;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.LmdbException;
import org.lmdbjava.Txn;

/**
 * One LMDB environment in one file, from numbers to values that are written once and never replaced or removed.
 *
 * <p>A value's address holds until {@link #close}, with no transaction kept open: LMDB moves nothing in a file that is
 * no longer written. There is no lock file and there are no reader slots. One thread writes, with {@code write} calls
 * and not through the map, so a full disk is an error and not a signal.
 */
public final class LmdbFile implements SegmentFile {
    /** Room in the map for the tree's own pages, and for the few that LMDB counts but has not written. */
    private static final long MAP_SLACK = 4 << 20;

    /** The map of a new file grows in steps of this, so it takes little more address space than the file has bytes. */
    private static final long MAP_STEP = 16 << 20;

    private static final ThreadLocal<ByteBuffer> KEY =
            ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(Long.BYTES));

    private final Path path;
    private final Env<ByteBuffer> env;
    private final Dbi<ByteBuffer> values;

    private LmdbFile(Path path, long mapBytes, EnvFlags mode) {
        this.path = path;
        env = Env.create()
                .setMapSize(mapBytes + MAP_SLACK)
                .open(path.toFile(), MDB_NOSUBDIR, MDB_NOLOCK, MDB_NOTLS, MDB_NORDAHEAD, mode);
        try {
            values = env.openDbi((String) null);
        } catch (RuntimeException e) {
            env.close();
            throw e;
        }
    }

    /** Creates a file that is not on disk until it is closed and synced. */
    public static LmdbFile create(Path path) {
        try {
            return new LmdbFile(path, 0, MDB_NOSYNC);
        } catch (LmdbException e) {
            throw StorageErrors.failed("create", path, e);
        }
    }

    /** Opens a file for reading, once its structure is known to be safe to read. */
    public static LmdbFile open(Path path) {
        try (FileChannel channel = FileChannel.open(path)) {
            LmdbTree.verify(path, channel);
            return new LmdbFile(path, channel.size(), MDB_RDONLY_ENV);
        } catch (NoSuchFileException _) {
            throw StorageErrors.missing(path);
        } catch (Env.FileInvalidException | Env.VersionMismatchException e) {
            throw StorageErrors.damaged(path, "LMDB reports: " + e.getMessage());
        } catch (IOException | LmdbException e) {
            throw StorageErrors.failed("open", path, e);
        }
    }

    /** Stores, in one transaction, the pieces joined as one value. */
    public void put(long key, List<ByteBuffer> pieces) {
        int length =
                Math.toIntExact(pieces.stream().mapToLong(ByteBuffer::remaining).sum());
        try {
            long needed = bytes() + length + MAP_SLACK;
            if (needed > env.info().mapSize) {
                env.setMapSize((needed / MAP_STEP + 1) * MAP_STEP);
            }
            try (Txn<ByteBuffer> txn = env.txnWrite()) {
                ByteBuffer value = values.reserve(txn, keyBytes(key), length);
                pieces.forEach(piece -> value.put(piece.duplicate()));
                txn.commit();
            }
        } catch (LmdbException e) {
            throw StorageErrors.failed("write", path, e);
        }
    }

    @Override
    public SortedMap<Long, Extent> entries() {
        var entries = new TreeMap<Long, Extent>();
        try (Txn<ByteBuffer> txn = env.txnRead();
                Cursor<ByteBuffer> cursor = values.openCursor(txn)) {
            for (boolean found = cursor.first(); found; found = cursor.next()) {
                if (cursor.key().remaining() != Long.BYTES) {
                    throw StorageErrors.damaged(path, "it has a key of the wrong length");
                }
                entries.put(cursor.key().getLong(0), locate(cursor.val()));
            }
        } catch (LmdbException e) {
            throw StorageErrors.damaged(path, "LMDB reports: " + e.getMessage());
        }
        return entries;
    }

    /** The size of the file, for as long as it has its name. */
    @Override
    public long bytes() {
        return path.toFile().length();
    }

    @Override
    public Path path() {
        return path;
    }

    @Override
    public void close() {
        env.close();
    }

    private static Extent locate(ByteBuffer value) {
        return new Extent(MemorySegment.ofBuffer(value).address(), value.remaining());
    }

    private static ByteBuffer keyBytes(long key) {
        return KEY.get().putLong(0, key);
    }
}
