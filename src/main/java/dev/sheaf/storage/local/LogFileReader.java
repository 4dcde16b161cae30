package dev.sheaf.storage.local;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.LmdbTree;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SteadyRead;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A log file's entries as they were when it was opened. Another process may be appending to it. */
record LogFileReader(Arena map, List<Extent> entries, long bytes) implements Log {
    static Log open(Path path, int knownEntries) throws IOException {
        Arena arena = Arena.ofShared();
        try (FileChannel channel = FileChannel.open(path)) {
            List<FileRange> ranges =
                    LmdbTree.isLmdb(channel) ? format1Entries(path, channel) : entries(path, channel, knownEntries);
            if (ranges.size() < knownEntries) {
                throw missingEntry(path, ranges.size());
            }
            long bytes = channel.size();
            long end = ranges.stream().mapToLong(FileRange::end).max().orElse(0);
            long address =
                    channel.map(FileChannel.MapMode.READ_ONLY, 0, end, arena).address();
            List<Extent> entries = ranges.stream()
                    .map(range -> new Extent(address + range.position(), range.length()))
                    .toList();
            return new LogFileReader(arena, entries, bytes);
        } catch (IOException | RuntimeException e) {
            arena.close();
            throw e;
        }
    }

    /** The parts of the file that appends overwrite, by position, all as they were at one moment. */
    static Map<Long, ByteBuffer> changingParts(Path path, FileChannel channel) throws IOException {
        return LmdbTree.isLmdb(channel)
                ? LmdbTree.verifyBesideWriter(path, channel).pages()
                : markers(channel);
    }

    private static Map<Long, ByteBuffer> markers(FileChannel channel) throws IOException {
        return SteadyRead.of(
                channel,
                (int) LogLayout.FIRST_ENTRY,
                () -> Map.of(
                        LogLayout.markerPosition(0), header(channel, LogLayout.markerPosition(0)),
                        LogLayout.markerPosition(1), header(channel, LogLayout.markerPosition(1))));
    }

    /** What the two markers count, the lesser first. */
    static int[] markedEntries(Path path, FileChannel channel) throws IOException {
        return markers(channel).values().stream()
                .mapToInt(marker -> LogLayout.markedEntries(path, marker))
                .sorted()
                .toArray();
    }

    private static List<FileRange> entries(Path path, FileChannel channel, int knownEntries) throws IOException {
        int[] marked = markedEntries(path, channel);
        if (marked[1] == LogLayout.INVALID) {
            throw StorageErrors.damaged(path, "it does not start like a log");
        }
        int certain = Math.max(marked[1], knownEntries);
        int possible = marked[0] == LogLayout.INVALID ? Integer.MAX_VALUE : certain;
        var entries = new ArrayList<FileRange>();
        for (long position = LogLayout.FIRST_ENTRY; entries.size() < possible; ) {
            int length = LogLayout.entryLength(header(channel, position), entries.size());
            var entry = new FileRange(position + LogLayout.HEADER_BYTES, length);
            if (length == LogLayout.INVALID || entry.end() > channel.size()) {
                break;
            }
            entries.add(entry);
            position = LogLayout.entryAfter(position, length);
        }
        if (entries.size() < certain || channel.size() < LogLayout.FIRST_ENTRY) {
            throw missingEntry(path, entries.size());
        }
        return entries;
    }

    /** In format 1 a log is an LMDB file, with each entry under its number. */
    private static List<FileRange> format1Entries(Path path, FileChannel channel) throws IOException {
        var entries = new ArrayList<FileRange>();
        for (var value : LmdbTree.verifyBesideWriter(path, channel).values().entrySet()) {
            if (value.getKey() != entries.size()) {
                throw missingEntry(path, entries.size());
            }
            entries.add(value.getValue());
        }
        return entries;
    }

    static ByteBuffer header(FileChannel channel, long position) throws IOException {
        return new FileRange(position, LogLayout.HEADER_BYTES).read(channel).order(LITTLE_ENDIAN);
    }

    private static SheafException missingEntry(Path path, int number) {
        return StorageErrors.damaged(path, "batch " + number + " is missing or cut short");
    }

    @Override
    public void close() {
        map.close();
    }
}
