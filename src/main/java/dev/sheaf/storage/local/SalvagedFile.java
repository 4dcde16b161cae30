package dev.sheaf.storage.local;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.LmdbSalvage;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What can still be found in a damaged segment or log. Nothing here has been verified.
 *
 * @param values for each LMDB key or entry number, where its bytes may be, the likeliest first
 * @param countedEntries how many entries a log says that it has, if it says so
 */
public record SalvagedFile(Arena map, NavigableMap<Long, List<Extent>> values, OptionalInt countedEntries)
        implements AutoCloseable {
    /** A file that is missing has no values. */
    static SalvagedFile open(Path path, boolean isLmdb) throws IOException {
        Arena arena = Arena.ofShared();
        try (FileChannel channel = FileChannel.open(path)) {
            long address = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena)
                    .address();
            var values = new TreeMap<Long, List<Extent>>();
            (isLmdb ? LmdbSalvage.values(channel) : logEntries(channel))
                    .forEach((key, ranges) -> values.put(
                            key,
                            ranges.stream()
                                    .map(range -> new Extent(address + range.position(), range.length()))
                                    .toList()));
            return new SalvagedFile(arena, values, isLmdb ? OptionalInt.empty() : countedEntries(path, channel));
        } catch (NoSuchFileException _) {
            return new SalvagedFile(arena, new TreeMap<>(), OptionalInt.empty());
        } catch (IOException | RuntimeException e) {
            arena.close();
            throw e;
        }
    }

    /** An entry with a bad header is taken to reach to the next good one; its own bytes say where it really ends. */
    private static SortedMap<Long, List<FileRange>> logEntries(FileChannel channel) throws IOException {
        var entries = new TreeMap<Long, List<FileRange>>();
        long size = channel.size();
        long number = 0;
        for (long position = LogLayout.FIRST_ENTRY; position + LogLayout.HEADER_BYTES < size; number++) {
            ByteBuffer header = LogFileReader.header(channel, position);
            long next = position + LogLayout.BLOCK_BYTES;
            if (LogLayout.isEntryHeader(header)) {
                number = LogLayout.entryNumber(header);
                next = LogLayout.entryAfter(position, LogLayout.entryLength(header, (int) number));
            } else {
                while (next < size && !LogLayout.isEntryHeader(LogFileReader.header(channel, next))) {
                    next += LogLayout.BLOCK_BYTES;
                }
            }
            long start = position + LogLayout.HEADER_BYTES;
            entries.put(
                    number,
                    List.of(new FileRange(start, Math.clamp(Math.min(next, size) - start, 0, Integer.MAX_VALUE))));
            position = next;
        }
        return entries;
    }

    private static OptionalInt countedEntries(Path path, FileChannel channel) throws IOException {
        int[] marked = LogFileReader.markedEntries(path, channel);
        return marked[0] == LogLayout.INVALID ? OptionalInt.empty() : OptionalInt.of(marked[1]);
    }

    @Override
    public void close() {
        map.close();
    }
}
