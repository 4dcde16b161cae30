package dev.sheaf.storage;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Memory in mapped files, which the operating system may page out. Each file loses its name as it is opened, so its
 * space comes back however the process ends. It is written in full before it is mapped, so that a full disk is an
 * error here and not a signal later.
 */
public final class ScratchArena implements Arena {
    private static final int WRITE_BYTES = 256 << 10;

    private final Path folder;
    private final Runnable beforeWrite;
    private final Arena mappings = Arena.ofShared();

    /** The check runs before each write, and may throw to abandon a large allocation. */
    public ScratchArena(Path folder, Runnable beforeWrite) {
        this.folder = folder;
        this.beforeWrite = beforeWrite;
    }

    /** The memory is zeroed, and aligned to a page. */
    @Override
    public MemorySegment allocate(long bytes, long alignment) {
        // A data folder is cleared of such names when it is opened, should a crash come before the name is gone.
        Path path = folder.resolve(
                HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()) + ".tmp");
        try (FileChannel file = FileChannel.open(path, CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE)) {
            ByteBuffer zeros = ByteBuffer.allocate((int) Math.min(bytes, WRITE_BYTES));
            for (long done = 0; done < bytes; ) {
                beforeWrite.run();
                done += file.write(zeros.clear().limit((int) Math.min(bytes - done, WRITE_BYTES)));
            }
            return file.map(FileChannel.MapMode.READ_WRITE, 0, bytes, mappings);
        } catch (IOException e) {
            throw StorageErrors.failed("write the scratch file", path.getFileName(), e);
        }
    }

    @Override
    public MemorySegment.Scope scope() {
        return mappings.scope();
    }

    @Override
    public void close() {
        mappings.close();
    }
}
