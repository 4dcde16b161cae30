package dev.sheaf.simulation;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.Storage;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Storage that misbehaves in every way that its contract allows. The {@link SimulatedDisk} under it fails, tears,
 * reorders and drops unsynced writes; this adds calls that take effect and then fail, as when a reply is lost.
 *
 * @param whileWritingASegment lets other work in at the point where a real job takes its time
 */
record FaultyStorage(Storage real, BooleanSupplier losesReply, Runnable whileWritingASegment) implements Storage {
    @Override
    public boolean createFolder(Path folder, Map<String, byte[]> files) {
        return reply(real.createFolder(folder, files));
    }

    @Override
    public boolean commit(Path name, byte[] content) {
        return reply(real.commit(name, content));
    }

    @Override
    public byte[] read(Path name) {
        return real.read(name);
    }

    @Override
    public AppendableLog createLog(Path name) {
        AppendableLog log = real.createLog(name);
        return new AppendableLog() {
            @Override
            public Extent append(List<ByteBuffer> pieces) {
                return reply(log.append(pieces));
            }

            @Override
            public List<Extent> entries() {
                return log.entries();
            }

            @Override
            public long bytes() {
                return log.bytes();
            }

            @Override
            public void close() {
                log.close();
            }
        };
    }

    @Override
    public Log openLog(Path name, int knownEntries) {
        return real.openLog(name, knownEntries);
    }

    @Override
    public void putSegment(Path name, Consumer<LmdbFile> writer) {
        real.putSegment(name, writer.andThen(_ -> whileWritingASegment.run()));
        reply(true);
    }

    @Override
    public SegmentFile openSegment(Path name) {
        return real.openSegment(name);
    }

    @Override
    public Contents list(Path folder) {
        return real.list(folder);
    }

    @Override
    public void delete(Path name) {
        real.delete(name);
        reply(true);
    }

    private <T> T reply(T result) {
        if (losesReply.getAsBoolean()) {
            throw new SheafException(Problem.STORAGE_FAILURE, "The reply was lost.");
        }
        return result;
    }
}
