package dev.sheaf.index.commit;

import dev.sheaf.storage.DocumentFile;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.roaringbitmap.RoaringBitmap;

/**
 * Reads a commit of format 1, which names files by number, calls its logs "heads", and holds their dead rows itself as
 * Roaring bitmaps in base64. All its batches are applied again, since ending a row twice does no harm.
 */
final class Format1Commit {
    private Format1Commit() {}

    static Commit decode(long number, DocumentFile document) {
        var deadRows = new LinkedHashMap<FileName, Commit.DeadRows>();
        deadRows(document)
                .forEach((file, rows) ->
                        deadRows.put(file, new Commit.DeadRows(rows.getCardinality(), FileName.commit(number))));
        List<SegmentInfo> segments = segments(document)
                .map(file -> CommitFormat.segment(document, Long.toString(file.number()), file, deadRows))
                .toList();
        List<Commit.LogEntry> logs = logs(document)
                .map(file -> {
                    String batches = document.text(file.number() + ".batches");
                    boolean growing = batches.equals("growing");
                    return new Commit.LogEntry(file, growing ? 0 : Integer.parseInt(batches), growing, 0);
                })
                .toList();
        return new Commit(number, 0, Commit.FORMAT_1_WRITER, segments, logs, deadRows);
    }

    static Map<FileName, RoaringBitmap> deadRows(DocumentFile document) {
        var deadRows = new LinkedHashMap<FileName, RoaringBitmap>();
        Stream.concat(segments(document), logs(document)).forEach(file -> {
            byte[] bitmap = Base64.getDecoder().decode(document.text(file.number() + ".deadRows"));
            RoaringBitmap rows = DeadRowsFormat.bitmap(document.file(), ByteBuffer.wrap(bitmap));
            if (!rows.isEmpty()) {
                deadRows.put(file, rows);
            }
        });
        return deadRows;
    }

    private static Stream<FileName> segments(DocumentFile document) {
        return names(document.text("segments"), FileName.Kind.SEGMENT);
    }

    private static Stream<FileName> logs(DocumentFile document) {
        return names(document.text("heads"), FileName.Kind.LOG);
    }

    private static Stream<FileName> names(String numbers, FileName.Kind kind) {
        return CommitFormat.words(numbers).map(number -> new FileName(kind, 0, Long.parseLong(number)));
    }
}
