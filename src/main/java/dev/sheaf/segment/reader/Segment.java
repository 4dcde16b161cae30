package dev.sheaf.segment.reader;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.postings.FilterMatcher;
import dev.sheaf.segment.postings.FilterMatches;
import dev.sheaf.segment.postings.Postings;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.text.TextIndex;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of rows, read in place through the map: a segment file, or one batch in the write log. It may be
 * used by many threads, for as long as its file is open. Which rows are still alive is not its concern.
 */
public final class Segment {
    private final Sections sections;
    private final Records records;
    private final Postings postings;
    private final TextIndex text;
    private final @Nullable Codes codes;
    private final @Nullable Graph graph;
    private final RecallCurve recallCurve;
    private final boolean partial;

    private Segment(Sections sections) {
        this.sections = sections;
        partial = sections.pager() != null;
        records = new Records(sections);
        postings = new Postings(sections);
        text = new TextIndex(sections, records.count());
        codes = Codes.read(sections);
        graph = Graph.read(sections);
        recallCurve = RecallCurve.read(sections.get(SectionKind.RECALL_CURVE));
    }

    /** Reads a segment file. */
    public static Segment in(SegmentFile file) {
        return new Segment(Sections.inFile(file));
    }

    /** Reads a batch that was appended to a log. */
    public static Segment logged(Path log, Extent batch) {
        return new Segment(Sections.inValue(log, batch));
    }

    /** The bytes of a segment file that walks read: codes and edges. */
    public static long walkBytes(Path segmentFile) {
        try (LmdbFile file = LmdbFile.open(segmentFile)) {
            Sections sections = Sections.inFile(file);
            return List.of(
                            SectionKind.CODES,
                            SectionKind.CODE_FACTORS,
                            SectionKind.EDGES,
                            SectionKind.UPPER_NODES,
                            SectionKind.UPPER_EDGES)
                    .stream()
                    .mapToLong(kind -> sections.get(kind).bytes())
                    .sum();
        }
    }

    /** The version of the format in which it was written. */
    public int formatVersion() {
        return sections.header().version();
    }

    /** Whether it is read by ranges from an object store. Every read works, but each chunk that it touches is a round trip. */
    public boolean isPartial() {
        return partial;
    }

    /** Fetches whole sections of a partial segment, all at once. */
    public void load(List<SectionKind> kinds) {
        Parallel.forEach(kinds, kind -> sections.get(kind).remote().loadAll());
    }

    public long bytesOf(SectionKind kind) {
        return sections.get(kind).bytes();
    }

    public Records records() {
        return records;
    }

    public int rowCount() {
        return records.count();
    }

    public boolean hasGraph() {
        return graph != null;
    }

    /** Refuses a file that was put here from an index of another shape. */
    public void requireShape(Shape shape) {
        if (!sections.hasShape(shape)) {
            throw sections.damaged("it belongs to an index of another dimension or metric");
        }
    }

    /** For a logged batch, the keys whose earlier rows it ends: those that it puts or deletes, in order. */
    public List<byte[]> touchedKeys() {
        var deleted = new ByteStrings(
                sections.get(SectionKind.DELETED_KEY_ENDS), sections.get(SectionKind.DELETED_KEY_BYTES));
        return LongStream.range(0, rowCount() + deleted.count())
                .mapToObj(i -> i < rowCount() ? records.keyAt((int) i) : deleted.get(i - rowCount()))
                .sorted(Arrays::compareUnsigned)
                .toList();
    }

    /** The rows that pass the filter, to be read only as far as they are needed. */
    public FilterMatches matches(Filter filter) {
        return new FilterMatcher(postings, rowCount(), row -> records.metadataAt(records.rankOf(row))).match(filter);
    }

    /** Checks every byte against its checksum, even if it has passed before, and tells the listener each step's bytes. */
    public void verifyChecksums(LongConsumer progress) {
        sections.verify(progress);
    }

    /** The same for what {@link #matches} reads, before its answer decides what to delete. */
    public void verifyPostings() {
        sections.verify(EnumSet.range(SectionKind.TERM_ENDS, SectionKind.BITMAP_BYTES));
    }

    /** For when the file is known to be damaged: no block is used again before it has passed its checksum again. */
    public void distrust() {
        sections.forgetChecks();
    }

    /** Verifies the checksums, and that the sections agree with each other. */
    public void verify() {
        verifyChecksums(_ -> {});
        new StructureCheck(sections, records, postings, text, codes, graph).run();
    }

    public TextIndex text() {
        return text;
    }

    /** Writes every section but the text postings as it is, verifying what it reads. */
    public void copyWithoutText(Sections.Writer out) {
        for (SectionKind kind : SectionKind.values()) {
            if (!kind.isText()) {
                out.get(kind).putAll(sections.get(kind));
            }
        }
    }

    public Postings postings() {
        return postings;
    }

    /** Null for a segment with too few rows to need codes. */
    public @Nullable Codes codes() {
        return codes;
    }

    public RecallCurve recallCurve() {
        return recallCurve;
    }

    public @Nullable Graph graph() {
        return graph;
    }
}
