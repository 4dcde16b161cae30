package dev.sheaf.segment.reader;

import dev.sheaf.segment.layout.SectionKind;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * Fetches, in one round trip, what a kind of read is about to search through in a segment that is read by ranges. It
 * changes no result: whatever is left out is fetched when it is touched.
 */
public enum Prefetch {
    KEYS(EnumSet.of(SectionKind.KEY_FILTER, SectionKind.KEY_ENDS, SectionKind.KEY_BYTES, SectionKind.ROW_OF_RANK)),
    FILTERS(EnumSet.range(SectionKind.TERM_ENDS, SectionKind.BITMAP_BYTES)),
    TEXT(Stream.concat(
                    Stream.of(SectionKind.RANK_OF_ROW),
                    Stream.of(SectionKind.values()).filter(SectionKind::isText))
            .toList());

    /** Bisecting a larger section a chunk at a time reads less. */
    private static final long LARGEST_SECTION = 8 << 20;

    @SuppressWarnings("ImmutableEnumChecker") // A copy that cannot be changed.
    private final List<SectionKind> kinds;

    Prefetch(Collection<SectionKind> kinds) {
        this.kinds = List.copyOf(kinds);
    }

    public void from(Segment segment) {
        segment.load(kinds.stream()
                .filter(kind -> segment.bytesOf(kind) <= LARGEST_SECTION)
                .toList());
    }
}
