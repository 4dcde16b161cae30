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
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.roaringbitmap.RoaringBitmap;

/**
 * The numbered list of an index's files. The index is its newest commit's segments, less their dead rows, with the
 * batches of its heads applied in order. Any other head or segment in the folder is left over from a crash.
 */
record Commit(long number, List<Entry> segments, List<Long> heads) {
    private static final Pattern NAME = Pattern.compile("commit-(\\d{8,18})");

    record Entry(SegmentInfo info, RoaringBitmap deadRows) {}

    static Commit of(long number, Snapshot snapshot) {
        var segments = new ArrayList<Entry>();
        for (Part part : snapshot.segments()) {
            var dead = new RoaringBitmap();
            part.deadRows().forEach(dead::add);
            dead.runOptimize();
            segments.add(new Entry(part.info(), dead));
        }
        return new Commit(
                number,
                segments,
                snapshot.heads().stream().map(IndexFile::number).toList());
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
            var dead = new RoaringBitmap();
            try {
                dead.deserialize(ByteBuffer.wrap(Base64.getDecoder().decode(document.text(segment + ".deadRows"))));
            } catch (IOException e) {
                throw StorageErrors.damaged(document.file(), "a list of dead rows is malformed: " + e.getMessage());
            }
            int rows = (int) document.number(segment + ".rows");
            boolean hasGraph = Boolean.parseBoolean(document.text(segment + ".graph"));
            long bytes = document.number(segment + ".bytes");
            segments.add(
                    new Entry(new SegmentInfo(segment, rows, rows - dead.getCardinality(), hasGraph, bytes), dead));
        }
        return new Commit(number, segments, numbers(document.text("heads")));
    }

    void write(Path folder) {
        var fields = new TreeMap<String, String>();
        fields.put("heads", join(heads.stream()));
        fields.put("segments", join(infos().stream().map(SegmentInfo::number)));
        for (Entry entry : segments) {
            SegmentInfo info = entry.info();
            ByteBuffer dead = ByteBuffer.allocate(entry.deadRows().serializedSizeInBytes());
            entry.deadRows().serialize(dead);
            fields.put(info.number() + ".rows", Integer.toString(info.rows()));
            fields.put(info.number() + ".graph", Boolean.toString(info.hasGraph()));
            fields.put(info.number() + ".bytes", Long.toString(info.bytes()));
            fields.put(info.number() + ".deadRows", Base64.getEncoder().encodeToString(dead.array()));
        }
        DocumentFile.write(path(folder, number), fields);
    }

    List<SegmentInfo> infos() {
        return segments.stream().map(Entry::info).toList();
    }

    /** The heads and segments that it lists. */
    List<Path> dataFiles(Path folder) {
        return Stream.concat(
                        heads.stream().map(head -> IndexFile.Kind.HEAD.path(folder, head)),
                        infos().stream().map(info -> IndexFile.Kind.SEGMENT.path(folder, info.number())))
                .toList();
    }

    long highestFileNumber() {
        return Stream.concat(heads.stream(), infos().stream().map(SegmentInfo::number))
                .reduce(0L, Math::max);
    }

    /** The files in the folder that belong to no state of the index any more. */
    List<Path> leftovers(Path folder) throws IOException {
        var leftovers = new ArrayList<>(DurableFiles.children(folder));
        leftovers.removeIf(file -> !DurableFiles.isScratch(file)
                && numberOf(file) < 0
                && !IndexFile.Kind.HEAD.names(file)
                && !IndexFile.Kind.SEGMENT.names(file));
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
