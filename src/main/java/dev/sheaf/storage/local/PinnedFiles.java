package dev.sheaf.storage.local;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** Open files, which stay readable after their server has deleted them or added to them. */
public final class PinnedFiles implements AutoCloseable {
    private final Map<Path, FileChannel> channels = new LinkedHashMap<>();
    private final Map<Path, Map<Long, ByteBuffer>> changingParts = new HashMap<>();

    PinnedFiles() {}

    PinnedFiles add(Path file, boolean isLog) throws IOException {
        FileChannel channel = FileChannel.open(file);
        channels.put(file, channel);
        if (isLog) {
            changingParts.put(file, LogFileReader.changingParts(file, channel));
        }
        return this;
    }

    /** Copies each file as it was when it was pinned. Entries never move, so a log is a plain copy under its old head. */
    public void copyTo(Path folder) throws IOException {
        for (var file : channels.entrySet()) {
            FileChannel source = file.getValue();
            try (FileChannel copy =
                    FileChannel.open(folder.resolve(file.getKey().getFileName()), CREATE_NEW, WRITE)) {
                for (long size = source.size(), done = 0; done < Math.min(size, source.size()); ) {
                    done += source.transferTo(done, size - done, copy);
                }
                for (var part :
                        changingParts.getOrDefault(file.getKey(), Map.of()).entrySet()) {
                    for (ByteBuffer rest = part.getValue().duplicate(); rest.hasRemaining(); ) {
                        copy.write(rest, part.getKey() + rest.position());
                    }
                }
                copy.force(true);
            }
        }
        DurableFiles.sync(folder);
    }

    @Override
    public void close() {
        for (FileChannel channel : channels.values()) {
            try {
                channel.close();
            } catch (IOException _) {
                // It was only read.
            }
        }
    }
}
