package dev.sheaf.storage;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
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

    /** The segment stays readable until it is closed, even if it is deleted. */
    LmdbFile openSegment(Path name);

    /** A folder that does not exist is empty. */
    Contents list(Path folder);

    /** A folder goes at once with all that it holds, and for good. A file may come back after a power cut. */
    void delete(Path name);
}
