package dev.sheaf.storage.local;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Appends to a log file as {@link LogLayout} describes, with {@code write} calls, so a full disk is only an error. */
final class LogFileWriter implements AppendableLog {
    /** Entries are read through a few maps of growing size, since a process may have only so many. */
    private static final long SMALLEST_MAP = 1 << 20;

    /** An entry comes in many small pieces, which are joined to save system calls. */
    private static final int WRITE_BYTES = 256 << 10;

    private final Path path;
    private final Disk.Output output;
    private final SyncedFolders folders;
    private final Arena maps = Arena.ofShared();
    private final List<Extent> entries = new ArrayList<>();
    private MemorySegment map = MemorySegment.NULL;
    private long mapStart;
    private long next = LogLayout.FIRST_ENTRY;
    private volatile long bytes = LogLayout.FIRST_ENTRY;

    private LogFileWriter(Path path, Disk.Output output, SyncedFolders folders) {
        this.path = path;
        this.output = output;
        this.folders = folders;
    }

    static LogFileWriter create(Path path, Disk disk, SyncedFolders folders) throws IOException {
        var log = new LogFileWriter(path, disk.create(path), folders);
        try {
            ByteBuffer markers = ByteBuffer.allocate((int) LogLayout.FIRST_ENTRY);
            markers.put(LogLayout.marker(0)).position(LogLayout.BLOCK_BYTES).put(LogLayout.marker(0));
            log.output.write(0, markers.clear());
            log.output.sync();
            folders.syncNameOf(path);
            return log;
        } catch (IOException | RuntimeException e) {
            log.close();
            throw e;
        }
    }

    @Override
    public Extent append(List<ByteBuffer> pieces) {
        int length =
                Math.toIntExact(pieces.stream().mapToLong(ByteBuffer::remaining).sum());
        long end = LogLayout.entryAfter(next, length);
        try {
            folders.requireAbove(path);
            mapUpTo(end);
            write(pieces, length, end);
            bytes = end;
            output.sync();
            output.write(LogLayout.markerPosition(entries.size() + 1), LogLayout.marker(entries.size() + 1));
            output.sync();
        } catch (IOException e) {
            throw StorageErrors.failed("write", path, e);
        }
        entries.add(new Extent(map.address() + next - mapStart + LogLayout.HEADER_BYTES, length));
        next = end;
        return entries.getLast();
    }

    /** Fills the last block, or the next entry would make the file system write it again. */
    private void write(List<ByteBuffer> entry, int length, long end) throws IOException {
        var pieces = new ArrayList<>(entry);
        pieces.addFirst(LogLayout.entryHeader(entries.size(), length));
        pieces.addLast(ByteBuffer.allocate((int) (end - next - LogLayout.HEADER_BYTES - length)));
        ByteBuffer joined = ByteBuffer.allocate((int) Math.min(WRITE_BYTES, end - next));
        long position = next;
        for (ByteBuffer piece : pieces) {
            for (int done = 0; done < piece.remaining(); ) {
                if (!joined.hasRemaining()) {
                    output.write(position, joined.flip());
                    position += joined.clear().capacity();
                }
                int step = Math.min(joined.remaining(), piece.remaining() - done);
                joined.put(piece.slice(piece.position() + done, step));
                done += step;
            }
        }
        output.write(position, joined.flip());
    }

    private void mapUpTo(long end) throws IOException {
        if (end > mapStart + map.byteSize()) {
            try (FileChannel channel = FileChannel.open(path, READ, WRITE)) {
                long size = Math.max(end - next, Math.max(SMALLEST_MAP, next));
                try {
                    map = channel.map(FileChannel.MapMode.READ_ONLY, next, size, maps);
                    mapStart = next;
                } finally {
                    // Java lengthens a file to map past its end. The map outlasts this, and shows what is written
                    // later.
                    channel.truncate(bytes);
                }
            }
        }
    }

    @Override
    public List<Extent> entries() {
        return List.copyOf(entries);
    }

    @Override
    public long bytes() {
        return bytes;
    }

    @Override
    public void close() {
        maps.close();
        try {
            output.close();
        } catch (IOException _) {
            // All that was acknowledged has been synced.
        }
    }
}
