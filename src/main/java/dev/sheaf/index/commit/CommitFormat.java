package dev.sheaf.index.commit;

import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A {@link Commit} as a {@link DocumentFile}. Its fields are {@code epoch} and {@code writer}, and {@code segments} and
 * {@code logs}, which list file names. For each such name F:
 *
 * <pre>
 * F.rows, F.bytes, F.graph                   a segment
 * F.batches, F.growing, F.appliedBatches     a log
 * F.deadRows, F.deadRowsIn                   how many, and the file that lists them; absent for none
 * </pre>
 */
final class CommitFormat {
    private CommitFormat() {}

    static byte[] encode(Commit commit) {
        var fields = new HashMap<String, String>();
        BiConsumer<String, Object> put = (name, value) -> fields.put(name, value.toString());
        put.accept("epoch", commit.epoch());
        put.accept("writer", commit.writer());
        put.accept("segments", join(commit.segments().stream().map(SegmentInfo::name)));
        put.accept("logs", join(commit.logs().stream().map(Commit.LogEntry::name)));
        for (SegmentInfo segment : commit.segments()) {
            put.accept(segment.name() + ".rows", segment.rows());
            put.accept(segment.name() + ".bytes", segment.bytes());
            put.accept(segment.name() + ".graph", segment.hasGraph());
        }
        for (Commit.LogEntry log : commit.logs()) {
            put.accept(log.name() + ".batches", log.batches());
            put.accept(log.name() + ".growing", log.growing());
            put.accept(log.name() + ".appliedBatches", log.appliedBatches());
        }
        commit.deadRows().forEach((file, dead) -> {
            put.accept(file + ".deadRows", dead.count());
            put.accept(file + ".deadRowsIn", dead.storedIn());
        });
        return DocumentFile.encode(fields);
    }

    static Commit decode(long number, DocumentFile document) {
        if (document.version() == 1) {
            return Format1Commit.decode(number, document);
        }
        var deadRows = new LinkedHashMap<FileName, Commit.DeadRows>();
        for (FileName file : names(document, document.text("segments") + " " + document.text("logs"))) {
            if (document.fields().containsKey(file + ".deadRows")) {
                FileName storedIn = name(document, document.text(file + ".deadRowsIn"));
                deadRows.put(file, new Commit.DeadRows((int) document.number(file + ".deadRows"), storedIn));
            }
        }
        List<SegmentInfo> segments = names(document, document.text("segments")).stream()
                .map(file -> segment(document, file.toString(), file, deadRows))
                .toList();
        List<Commit.LogEntry> logs = names(document, document.text("logs")).stream()
                .map(file -> new Commit.LogEntry(
                        file,
                        (int) document.number(file + ".batches"),
                        Boolean.parseBoolean(document.text(file + ".growing")),
                        (int) document.number(file + ".appliedBatches")))
                .toList();
        return new Commit(number, document.number("epoch"), document.text("writer"), segments, logs, deadRows);
    }

    /** Both formats describe a segment alike, under different prefixes. */
    static SegmentInfo segment(
            DocumentFile document, String prefix, FileName name, Map<FileName, Commit.DeadRows> deadRows) {
        int rows = (int) document.number(prefix + ".rows");
        Commit.DeadRows dead = deadRows.get(name);
        return new SegmentInfo(
                name,
                rows,
                rows - (dead == null ? 0 : dead.count()),
                Boolean.parseBoolean(document.text(prefix + ".graph")),
                document.number(prefix + ".bytes"));
    }

    static Stream<String> words(String text) {
        return Stream.of(text.split(" ")).filter(word -> !word.isEmpty());
    }

    private static String join(Stream<FileName> names) {
        return names.map(FileName::toString).collect(Collectors.joining(" "));
    }

    private static List<FileName> names(DocumentFile document, String text) {
        return words(text).map(word -> name(document, word)).toList();
    }

    private static FileName name(DocumentFile document, String text) {
        return FileName.parse(text).orElseThrow(() -> StorageErrors.damaged(document.file(), "it lists a bad name"));
    }
}
