package dev.sheaf.segment.layout;

import static dev.sheaf.storage.Memory.CACHE_LINE;

import dev.sheaf.segment.Shape;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Pager;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.StorageErrors;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntToLongFunction;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A segment's header and sections, and the two ways that they are stored. A segment file has an LMDB value for the header
 * and one for each chunk. A logged batch is a single entry: the header, then each chunk in order.
 */
public final class Sections {
    static final long HEADER_KEY = 0;

    /** A second copy, for repairs: with no header, no row of the file can be found. */
    static final long SPARE_HEADER_KEY = 1;

    /** A large LMDB value starts 16 bytes into a page; this much padding puts its data on a cache line. */
    private static final int LEAD = CACHE_LINE - 16;

    private static final int SMALL_CHUNK = 2048;

    /** Finds the data of a chunk that is stored with this many bytes. Chunks are asked for in order. */
    interface Locator {
        long address(long key, int storedBytes);
    }

    /** Receives finished chunks in any order. */
    public interface Sink {
        void chunk(long key, ByteBuffer bytes);
    }

    private final Path file;
    private final Header header;
    private final @Nullable SegmentFile source;
    private final Map<SectionKind, Section> sections = new EnumMap<>(SectionKind.class);

    Sections(Path file, Header header, Locator locator) {
        this(file, header, locator, null);
    }

    private Sections(Path file, Header header, Locator locator, @Nullable SegmentFile source) {
        this.source = source;
        this.file = file;
        this.header = header;
        for (SectionKind kind : SectionKind.values()) {
            Section.Layout layout = header.layout(kind);
            long[] chunks = new long[layout.chunks()];
            for (int chunk = 0; chunk < chunks.length; chunk++) {
                chunks[chunk] = locator.address(key(kind, chunk), layout.storedBytes(chunk));
            }
            sections.put(
                    kind, new Section(layout, chunks, finding -> damaged("section " + kind + " " + finding), pager()));
        }
    }

    public static Sections inFile(SegmentFile file) {
        Map<Long, Extent> values = file.entries();
        Extent header = values.getOrDefault(HEADER_KEY, new Extent(0, 0));
        return new Sections(
                file.path(),
                Header.decode(file.path(), header.address(), header.length()),
                (key, bytes) -> {
                    Extent value = values.get(key);
                    if (value == null || value.length() != leadFor(bytes) + bytes) {
                        throw StorageErrors.damaged(file.path(), "a chunk is missing or has the wrong size");
                    }
                    return value.address() + leadFor(bytes);
                },
                file);
    }

    public static Sections inValue(Path file, Extent value) {
        Header header = Header.decode(file, value.address(), value.length());
        return inValue(file, value, header, _ -> {
            throw StorageErrors.damaged(file, "a logged batch is cut short");
        });
    }

    /** The function gives the address to use for a chunk of some size that lies past the end. */
    static Sections inValue(Path file, Extent value, Header header, IntToLongFunction missing) {
        int[] end = {header.bytes()};
        return new Sections(file, header, (_, bytes) -> {
            int start = end[0] + paddingAfter(end[0]);
            end[0] = start + bytes;
            return end[0] > value.length() ? missing.applyAsLong(bytes) : value.address() + start;
        });
    }

    Path file() {
        return file;
    }

    public Header header() {
        return header;
    }

    public boolean hasShape(Shape shape) {
        return header.dimension() == shape.dimension() && header.metric() == shape.metric();
    }

    public Section get(SectionKind kind) {
        return Objects.requireNonNull(sections.get(kind));
    }

    /** Checks every block anew, and tells the listener each step's bytes. */
    public void verify(LongConsumer progress) {
        sections.values().forEach(section -> section.verify(progress));
    }

    /** The same for some sections only. */
    public void verify(Set<SectionKind> kinds) {
        kinds.forEach(kind -> get(kind).verify(_ -> {}));
    }

    public void forgetChecks() {
        sections.values().forEach(Section::forgetChecks);
    }

    /** Null unless the segment is read by ranges. */
    public @Nullable Pager pager() {
        return source == null ? null : source.pager();
    }

    public RuntimeException damaged(String finding) {
        if (source != null) {
            source.markDamaged();
        }
        return StorageErrors.damaged(file, finding);
    }

    private static long key(SectionKind kind, int chunk) {
        return ((kind.number() + 1L) << Integer.SIZE) | chunk;
    }

    static int leadFor(int storedBytes) {
        return storedBytes < SMALL_CHUNK ? 0 : LEAD;
    }

    private static int paddingAfter(int offset) {
        return Math.floorMod(LEAD - offset, CACHE_LINE);
    }

    /** Writes sections, in any order and several at a time. */
    public static final class Writer {
        private final Shape shape;
        private final Sink sink;
        private final Map<SectionKind, SectionWriter> writers = new EnumMap<>(SectionKind.class);

        public Writer(Shape shape, Sink sink) {
            this.shape = shape;
            this.sink = sink;
        }

        public SectionWriter get(SectionKind kind) {
            return writers.computeIfAbsent(
                    kind,
                    _ -> new SectionWriter(
                            kind.stride(shape.dimension()), (bytes, chunk) -> sink.chunk(key(kind, chunk), bytes)));
        }

        public void finish() {
            var counts = new EnumMap<SectionKind, Long>(SectionKind.class);
            writers.forEach((kind, writer) -> {
                writer.flush();
                counts.put(kind, writer.count());
            });
            sink.chunk(HEADER_KEY, Header.encode(shape.dimension(), shape.metric(), counts));
        }
    }

    public static Sink fileSink(LmdbFile file) {
        return (key, bytes) -> {
            if (key == HEADER_KEY) {
                file.put(SPARE_HEADER_KEY, List.of(bytes));
            }
            file.put(key, List.of(ByteBuffer.allocate(leadFor(bytes.remaining())), bytes));
        };
    }

    /** Gathers a logged batch in memory. */
    public static final class ValueSink implements Sink {
        private final Map<Long, ByteBuffer> chunks = new TreeMap<>();

        @Override
        public void chunk(long key, ByteBuffer bytes) {
            chunks.put(key, bytes);
        }

        public List<ByteBuffer> pieces() {
            var pieces = new ArrayList<ByteBuffer>();
            int end = 0;
            for (ByteBuffer chunk : chunks.values()) {
                int padding = end == 0 ? 0 : paddingAfter(end);
                pieces.add(ByteBuffer.allocate(padding));
                pieces.add(chunk);
                end = Math.addExact(end, padding + chunk.remaining());
            }
            return pieces;
        }
    }
}
