package dev.sheaf.storage;

import dev.sheaf.error.SheafException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;

/**
 * Where the catalog and its indexes keep their files. Names are relative paths. No file is ever replaced, and only a
 * log changes after it is made, so all agreement between writers rests on {@link #commit}.
 *
 * <p>Whatever a call has written is durable when it returns. A call that throws may have taken effect all the same,
 * and {@link #list} then tells. Failures are {@link SheafException}s that name the file. Any thread may call.
 */
public interface Storage {
    /** What one folder holds, in name order. */
    record Contents(List<Path> files, List<Path> folders) {}

    /** Makes a folder appear together with its first small files. Returns false if it exists. */
    boolean createFolder(Path folder, Map<String, byte[]> files);

    /** Writes a small file whole into an existing folder, if the name is free. Returns false if it is taken. */
    boolean commit(Path name, byte[] content);

    /** Reads a small file. One that is missing counts as damaged. */
    byte[] read(Path name);

    /** Starts an empty log under a name that has never been used. */
    AppendableLog createLog(Path name);

    /**
     * Opens a log with every entry that was acknowledged, and perhaps one whose append failed.
     *
     * @param knownEntries how many the caller has seen in it before; fewer is damage
     */
    Log openLog(Path name, int knownEntries);

    /** Stores what the writer puts into a new LMDB file, under a name that has never been used. */
    void putSegment(Path name, Consumer<LmdbFile> writer);

    /** The same, for a writer that opens these segments and writes about so many bytes. It may wait for room. */
    default void putSegment(Path name, List<Path> inputs, long expectedBytes, Consumer<LmdbFile> writer) {
        putSegment(name, writer);
    }

    /** All of the segment is on this machine, and stays readable until it is closed, even if it is deleted. */
    SegmentFile openSegment(Path name);

    /** The same, but it may be read by ranges. The listener is told when it has turned stale. */
    default SegmentFile openSegment(Path name, Runnable onStale) {
        return openSegment(name);
    }

    /** A folder that does not exist is empty. */
    Contents list(Path folder);

    /** A folder goes at once with all that it holds, and for good. A file may come back after a power cut. */
    void delete(Path name);

    /** Stores a little in the folder as a put would, and throws what a put would be refused with. */
    default void requireWritable(Path folder) {
        // A scratch name, so that the next start removes it after a crash.
        Path trial = DurableFiles.scratchFor(folder.resolve(UUID.randomUUID().toString()));
        try (AppendableLog log = createLog(trial)) {
            log.append(List.of(ByteBuffer.allocate(1)));
        } finally {
            delete(trial);
        }
    }

    /** Whether each call may cost a round trip, and segments are copies. */
    default boolean isRemote() {
        return false;
    }

    /** Whether the file can be read with no round trip. */
    default boolean isAtHand(Path name) {
        return true;
    }

    /** Merges make none larger. */
    default long largestSegmentBytes() {
        return Long.MAX_VALUE;
    }
}
