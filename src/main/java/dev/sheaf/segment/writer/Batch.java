package dev.sheaf.segment.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.postings.Postings;
import dev.sheaf.segment.postings.PostingsBuilder;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.text.TextMerge;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.FullVector;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;

/**
 * One put or delete, laid out as a small segment with no graph. The write log stores it as a single value, and from
 * then on it is read, filtered and merged like any other segment.
 */
public final class Batch {
    private static final int BYTES_PER_WORD = 4;

    @SuppressWarnings("ArrayRecordComponent") // Only sorted, never compared.
    private record Row(byte[] key, VectorRecord vector) {}

    private final List<byte[]> keys;
    private final List<ByteBuffer> pieces;

    private Batch(List<byte[]> keys, List<ByteBuffer> pieces) {
        this.keys = keys;
        this.pieces = pieces;
    }

    /** The vectors must have distinct keys and fit the shape. */
    public static Batch put(Shape shape, List<TextKey> textKeys, List<VectorRecord> vectors) {
        List<Row> rows = vectors.stream()
                .map(vector -> new Row(vector.key().getBytes(UTF_8), vector))
                .sorted(Comparator.comparing(Row::key, Arrays::compareUnsigned))
                .toList();
        var sink = new Sections.ValueSink();
        var out = new Sections.Writer(shape, sink);
        var records = new Records.Writer(out);
        var terms = new PostingsBuilder(shape.nonFilterableKeys());
        for (int row = 0; row < rows.size(); row++) {
            VectorRecord vector = rows.get(row).vector();
            records.add(rows.get(row).key(), vector.metadata(), row);
            out.get(SectionKind.RANK_OF_ROW).putInt(row);
            out.get(SectionKind.VECTORS).putFloats(vector.data());
            terms.add(vector.metadata(), row);
        }
        terms.writeTo(new Postings.Writer(out));
        TextMerge.write(
                out,
                textKeys,
                List.of(),
                rows.size(),
                row -> rows.get(row).vector().metadata());
        IntFunction<FullVector> target =
                row -> new FullVector(rows.get(row).vector().data(), shape.metric());
        Codes.encodeTo(out, rows.size(), target);
        out.finish();
        return new Batch(rows.stream().map(Row::key).toList(), sink.pieces());
    }

    /** A quick upper bound on the values that a put will index. */
    private static long mostTerms(List<VectorRecord> vectors) {
        return vectors.stream()
                .mapToLong(vector -> PostingsBuilder.mostTerms(vector.metadata()))
                .sum();
    }

    /** The same, with a guess at the words that it will index. */
    public static long mostTerms(List<TextKey> textKeys, List<VectorRecord> vectors) {
        long bytes = textKeys.isEmpty()
                ? 0
                : vectors.stream()
                        .mapToLong(vector -> vector.metadata().json().length)
                        .sum();
        return mostTerms(vectors) + bytes / BYTES_PER_WORD;
    }

    public static Batch delete(Shape shape, List<byte[]> keys) {
        var sink = new Sections.ValueSink();
        var out = new Sections.Writer(shape, sink);
        var deleted =
                new ByteStrings.Writer(out.get(SectionKind.DELETED_KEY_ENDS), out.get(SectionKind.DELETED_KEY_BYTES));
        List<byte[]> sorted = keys.stream().sorted(Arrays::compareUnsigned).toList();
        sorted.forEach(deleted::add);
        out.finish();
        return new Batch(sorted, sink.pieces());
    }

    /** The keys whose earlier rows this batch ends, in order. */
    public List<byte[]> keys() {
        return keys;
    }

    /** The stored value, in pieces to join. */
    public List<ByteBuffer> pieces() {
        return pieces;
    }

    public long bytes() {
        return pieces.stream().mapToLong(ByteBuffer::remaining).sum();
    }
}
