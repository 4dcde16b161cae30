package dev.sheaf.storage;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.lmdbjava.EnvFlags.MDB_NOLOCK;
import static org.lmdbjava.EnvFlags.MDB_NORDAHEAD;
import static org.lmdbjava.EnvFlags.MDB_NOSUBDIR;
import static org.lmdbjava.EnvFlags.MDB_NOSYNC;
import static org.lmdbjava.EnvFlags.MDB_NOTLS;
import static org.lmdbjava.EnvFlags.MDB_RDONLY_ENV;

import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.lmdbjava.Cursor;
import org.lmdbjava.Dbi;
import org.lmdbjava.Env;
import org.lmdbjava.EnvFlags;
import org.lmdbjava.LmdbException;
import org.lmdbjava.Meta;
import org.lmdbjava.Txn;

/**
 * One LMDB environment in one file, from numbers to values that are written once and never replaced or removed.
 *
 * <p>That rule is why a value's address holds until {@link #close}, with no transaction kept open: LMDB never moves
 * the pages of a large value, and moves nothing in a file that is no longer written. There is no lock file and there
 * are no reader slots. One thread writes at a time, with {@code write} calls and not through the map, so a full disk
 * is an error and not a signal.
 */
public final class LmdbFile implements AutoCloseable {
    /** Address space only: the file grows as it is written. */
    private static final long MAP_SLACK = 64 << 20;

    private static final int COPY_ATTEMPTS = 1_000;
    private static final ThreadLocal<ByteBuffer> KEY =
            ThreadLocal.withInitial(() -> ByteBuffer.allocateDirect(Long.BYTES));

    /** Where a value lies in the map. */
    public record Value(long address, int length) {}

    private final Path path;
    private final Env<ByteBuffer> env;
    private final Dbi<ByteBuffer> values;

    private LmdbFile(Path path, Path content, long mapBytes, EnvFlags... mode) {
        this.path = path;
        var flags = new ArrayList<>(List.of(MDB_NOSUBDIR, MDB_NOLOCK, MDB_NOTLS, MDB_NORDAHEAD));
        Collections.addAll(flags, mode);
        env = Env.create().setMapSize(mapBytes + MAP_SLACK).open(content.toFile(), flags.toArray(EnvFlags[]::new));
        try {
            values = env.openDbi((String) null);
        } catch (RuntimeException e) {
            env.close();
            throw e;
        }
    }

    /** Binds the native library, which takes the first use half a second otherwise. */
    public static void warmUp() {
        var _ = Meta.version();
    }

    /** Creates a file in which every {@link #put} is on disk when it returns. */
    public static LmdbFile createDurable(Path path, long mostBytes) {
        return create(path, mostBytes);
    }

    /** Creates a file that is not on disk until it is closed and synced. */
    public static LmdbFile createBuffered(Path path, long mostBytes) {
        return create(path, mostBytes, MDB_NOSYNC);
    }

    private static LmdbFile create(Path path, long mostBytes, EnvFlags... mode) {
        try {
            return new LmdbFile(path, path, mostBytes, mode);
        } catch (LmdbException e) {
            throw StorageErrors.failed("create", path, e);
        }
    }

    /** Opens a file for reading, once its structure is known to be safe to read. */
    public static LmdbFile open(Path path) {
        return openCopy(path, path);
    }

    /** Like {@link #open}, but reads a copy while messages name the original. */
    public static LmdbFile openCopy(Path path, Path copy) {
        try (FileChannel channel = FileChannel.open(copy)) {
            LmdbTree.verify(path, channel);
            return new LmdbFile(path, copy, channel.size(), MDB_RDONLY_ENV);
        } catch (NoSuchFileException _) {
            throw StorageErrors.damaged(path, "it is missing");
        } catch (Env.FileInvalidException | Env.VersionMismatchException e) {
            throw StorageErrors.damaged(path, "LMDB reports: " + e.getMessage());
        } catch (IOException | LmdbException e) {
            throw StorageErrors.failed("open", path, e);
        }
    }

    /**
     * Copies one committed state of a file to which another process may be appending. Values never move, so it is
     * enough to read the tree between two commits and lay those pages over a plain copy.
     */
    public static void copy(Path path, FileChannel source, Path target) throws IOException {
        Map<Long, ByteBuffer> tree = steadyTree(path, source);
        try (FileChannel copy = FileChannel.open(target, CREATE, TRUNCATE_EXISTING, WRITE)) {
            for (long size = source.size(), done = 0; done < size; ) {
                done += source.transferTo(done, size - done, copy);
            }
            for (var page : tree.entrySet()) {
                for (ByteBuffer rest = page.getValue(); rest.hasRemaining(); ) {
                    copy.write(rest, page.getKey() + rest.position());
                }
            }
            copy.force(true);
        }
    }

    private static Map<Long, ByteBuffer> steadyTree(Path path, FileChannel source) throws IOException {
        for (int attempt = 1; ; attempt++) {
            try {
                Map<Long, ByteBuffer> tree = LmdbTree.verify(path, source);
                if (tree.equals(LmdbTree.verify(path, source))) {
                    return tree;
                }
            } catch (SheafException e) {
                // Pages that a writer reused under the walk look like damage, but real damage is there every time.
                if (attempt >= COPY_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    /** Stores, in one transaction, the pieces joined as one value. */
    public void put(long key, List<ByteBuffer> pieces) {
        int length =
                Math.toIntExact(pieces.stream().mapToLong(ByteBuffer::remaining).sum());
        try (Txn<ByteBuffer> txn = env.txnWrite()) {
            ByteBuffer value = values.reserve(txn, keyBytes(key), length);
            pieces.forEach(piece -> value.put(piece.duplicate()));
            txn.commit();
        } catch (LmdbException e) {
            throw StorageErrors.failed("write", path, e);
        }
    }

    public Value get(long key) {
        try (Txn<ByteBuffer> txn = env.txnRead()) {
            return locate(Objects.requireNonNull(values.get(txn, keyBytes(key))));
        }
    }

    public SortedMap<Long, Value> entries() {
        var entries = new TreeMap<Long, Value>();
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

    /** A value at least this long gets pages of its own, so it keeps its address while the file is still written. */
    public int largeValueBytes() {
        return env.stat().pageSize / 2;
    }

    public Path path() {
        return path;
    }

    @Override
    public void close() {
        env.close();
    }

    private static Value locate(ByteBuffer value) {
        return new Value(MemorySegment.ofBuffer(value).address(), value.remaining());
    }

    private static ByteBuffer keyBytes(long key) {
        return KEY.get().putLong(0, key);
    }
}
