package dev.sheaf.index;

import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * The numbered list of an index's files. The index is its newest commit's segments, less their dead rows, with the
 * batches of its logs applied in order. Any other log or segment in the folder is left over from a crash.
 */
record Commit(long number, List<Entry> segments, List<LogEntry> logs) {
    private static final Pattern NAME = Pattern.compile("commit-(\\d{8,18})");
    private static final String GROWING = "growing";

    record Entry(SegmentInfo info, RoaringBitmap deadRows) {}

    /**
     * A log. Its dead rows are listed so that a later log of deletes can be dropped before this one is sealed.
     *
     * @param batches how many of its batches count, which shuts out one whose write failed; all, while it may grow
     * @param deadRows numbered through all its batches
     */
    record LogEntry(long number, OptionalInt batches, RoaringBitmap deadRows) {}

    static Commit of(long number, Snapshot snapshot, @Nullable OpenFile growing) {
        List<Entry> segments = snapshot.segments().stream()
                .map(part -> new Entry(part.info(), deadRows(List.of(part))))
                .toList();
        var logs = new ArrayList<LogEntry>();
        for (OpenFile log : snapshot.logs()) {
            List<LiveSegment> batches = snapshot.partsOf(log);
            OptionalInt count = log.equals(growing) ? OptionalInt.empty() : OptionalInt.of(batches.size());
            logs.add(new LogEntry(log.number(), count, deadRows(batches)));
        }
        return new Commit(number, segments, logs);
    }

    private static RoaringBitmap deadRows(List<LiveSegment> parts) {
        var dead = new RoaringBitmap();
        int firstRow = 0;
        for (LiveSegment part : parts) {
            int offset = firstRow;
            part.deadRows().forEach(row -> dead.add(offset + row));
            firstRow += part.segment().rowCount();
        }
        dead.runOptimize();
        return dead;
    }

    static Path path(Path folder, long number) {
        return folder.resolve(String.format(Locale.ROOT, "commit-%08d", number));
    }

    /** The number in a commit's file name, or -1 for any other file. */
    static long numberOf(Path file) {
        Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
        return name.matches() ? Long.parseLong(name.group(1)) : -1;
    }

    /** The newest commit's number, or -1. */
    static long newest(Path folder) {
        try {
            return DurableFiles.children(folder).stream()
                    .mapToLong(Commit::numberOf)
                    .max()
                    .orElse(-1);
        } catch (IOException e) {
            throw StorageErrors.failed("list", folder, e);
        }
    }

    /** Never falls back to an older commit, which would silently undo writes. */
    static Commit read(Path folder, long number) {
        if (number < 0) {
            throw StorageErrors.damaged(folder.resolve("commit-*"), "it is missing");
        }
        DocumentFile document = DocumentFile.read(path(folder, number));
        var segments = new ArrayList<Entry>();
        for (long segment : numbers(document.text("segments"))) {
            RoaringBitmap dead = decode(document, segment);
            int rows = (int) document.number(segment + ".rows");
            boolean hasGraph = Boolean.parseBoolean(document.text(segment + ".graph"));
            long bytes = document.number(segment + ".bytes");
            segments.add(new Entry(
                    new SegmentInfo(
                            new FileName(OpenFile.Kind.SEGMENT, segment),
                            rows,
                            rows - dead.getCardinality(),
                            hasGraph,
                            bytes),
                    dead));
        }
        var logs = new ArrayList<LogEntry>();
        for (long log : numbers(document.text("heads"))) {
            String batches = document.text(log + ".batches");
            OptionalInt count =
                    batches.equals(GROWING) ? OptionalInt.empty() : OptionalInt.of(Integer.parseInt(batches));
            logs.add(new LogEntry(log, count, decode(document, log)));
        }
        return new Commit(number, segments, logs);
    }

    void write(Path folder) {
        var fields = new TreeMap<String, String>();
        fields.put("heads", join(logNumbers()));
        fields.put("segments", join(infos().stream().map(info -> info.name().number())));
        for (Entry entry : segments) {
            SegmentInfo info = entry.info();
            fields.put(info.name().number() + ".rows", Integer.toString(info.rows()));
            fields.put(info.name().number() + ".graph", Boolean.toString(info.hasGraph()));
            fields.put(info.name().number() + ".bytes", Long.toString(info.bytes()));
            fields.put(info.name().number() + ".deadRows", encode(entry.deadRows()));
        }
        for (LogEntry log : logs) {
            OptionalInt batches = log.batches();
            fields.put(log.number() + ".batches", batches.isEmpty() ? GROWING : Integer.toString(batches.getAsInt()));
            fields.put(log.number() + ".deadRows", encode(log.deadRows()));
        }
        DocumentFile.write(path(folder, number), fields);
    }

    private static String encode(RoaringBitmap rows) {
        ByteBuffer bytes = ByteBuffer.allocate(rows.serializedSizeInBytes());
        rows.serialize(bytes);
        return Base64.getEncoder().encodeToString(bytes.array());
    }

    private static RoaringBitmap decode(DocumentFile document, long file) {
        try {
            var rows = new RoaringBitmap();
            rows.deserialize(ByteBuffer.wrap(Base64.getDecoder().decode(document.text(file + ".deadRows"))));
            return rows;
        } catch (IOException e) {
            throw StorageErrors.damaged(document.file(), "a list of dead rows is malformed: " + e.getMessage());
        }
    }

    private Stream<Long> logNumbers() {
        return logs.stream().map(LogEntry::number);
    }

    List<SegmentInfo> infos() {
        return segments.stream().map(Entry::info).toList();
    }

    /** The logs and segments that it lists. */
    List<Path> dataFiles(Path folder) {
        return Stream.concat(
                        logNumbers().map(log -> OpenFile.Kind.LOG.path(folder, log)),
                        infos().stream()
                                .map(info -> OpenFile.Kind.SEGMENT.path(
                                        folder, info.name().number())))
                .toList();
    }

    long highestFileNumber() {
        return Stream.concat(
                        logNumbers(), infos().stream().map(info -> info.name().number()))
                .reduce(0L, Math::max);
    }

    /** The files in the folder that belong to no state of the index any more. */
    List<Path> leftovers(Path folder) throws IOException {
        var leftovers = new ArrayList<>(DurableFiles.children(folder));
        leftovers.removeIf(file -> !DurableFiles.isScratch(file)
                && numberOf(file) < 0
                && !OpenFile.Kind.LOG.names(file)
                && !OpenFile.Kind.SEGMENT.names(file));
        leftovers.removeAll(dataFiles(folder));
        leftovers.remove(path(folder, number));
        return leftovers;
    }

    private static String join(Stream<Long> numbers) {
        return String.join(" ", numbers.map(String::valueOf).toList());
    }

    private static List<Long> numbers(String text) {
        return text.isEmpty()
                ? List.of()
                : Stream.of(text.split(" ")).map(Long::valueOf).toList();
    }
}
