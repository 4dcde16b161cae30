package dev.sheaf.segment.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** Reads what users wrote into a segment or batch of which any part may be damaged. */
public final class SalvagedRecords {
    private static final int MOST_KEY_BYTES = 1 << 16;

    /**
     * A key, and how far to believe it.
     *
     * @param verified false if it comes from a block that fails its checksum. It is then probably right, and may be empty.
     */
    public record Key(String text, boolean verified) {}

    private final ByteStrings keys;
    private final ByteStrings deletedKeys;
    private final ByteStrings metadata;
    private final Section vectors;

    /** The numbering is stored in both directions, so either serves for the other. */
    private final int[] rowOfRank;

    public SalvagedRecords(Sections sections) {
        keys = new ByteStrings(sections.get(SectionKind.KEY_ENDS), sections.get(SectionKind.KEY_BYTES));
        deletedKeys = new ByteStrings(
                sections.get(SectionKind.DELETED_KEY_ENDS), sections.get(SectionKind.DELETED_KEY_BYTES));
        metadata = new ByteStrings(sections.get(SectionKind.METADATA_ENDS), sections.get(SectionKind.METADATA_BYTES));
        vectors = sections.get(SectionKind.VECTORS);
        rowOfRank = new int[(int) keys.count()];
        Arrays.setAll(rowOfRank, rank -> number(sections.get(SectionKind.ROW_OF_RANK), rank));
        for (int row = 0; row < rowOfRank.length; row++) {
            int rank = number(sections.get(SectionKind.RANK_OF_ROW), row);
            if (rank >= 0) {
                rowOfRank[rank] = row;
            }
        }
    }

    public int count() {
        return rowOfRank.length;
    }

    /** The row of the key at this rank, or -1. */
    public int rowAt(int rank) {
        return rowOfRank[rank];
    }

    public Key keyAt(int rank) {
        return key(keys, rank);
    }

    /** The keys that a batch deletes. */
    public List<Key> deletedKeys() {
        return LongStream.range(0, deletedKeys.count())
                .mapToObj(index -> key(deletedKeys, index))
                .toList();
    }

    /** Empty unless its key, its vector and its metadata all pass their checksums. */
    public Optional<VectorRecord> recordAt(int rank) {
        int row = rowOfRank[rank];
        return row < 0
                ? Optional.empty()
                : attempt(() -> new VectorRecord(
                        new String(keys.copy(rank), UTF_8),
                        vectors.copyFloats(row),
                        Metadata.stored(metadata.copy(rank))));
    }

    private int number(Section section, int index) {
        return attempt(() -> (int) section.copyNumber(index))
                .filter(found -> found >= 0 && found < rowOfRank.length)
                .orElse(-1);
    }

    private static Key key(ByteStrings list, long index) {
        return attempt(() -> new Key(new String(list.copy(index), UTF_8), true))
                .orElseGet(() -> new Key(guess(list, index), false));
    }

    private static String guess(ByteStrings list, long index) {
        var unchecked = new ByteStrings(list.ends().unchecked(), list.bytes().unchecked());
        Section ends = unchecked.ends();
        long start = index == 0 ? 0 : ends.getLong(index - 1);
        long end = ends.getLong(index);
        boolean plausible = start >= 0 && start < end && end <= list.bytes().count() && end - start <= MOST_KEY_BYTES;
        String text = plausible ? new String(unchecked.get(index), UTF_8) : "";
        return text.chars().allMatch(character -> character == 0) ? "" : text;
    }

    private static <T> Optional<T> attempt(Supplier<T> read) {
        try {
            return Optional.of(read.get());
        } catch (SheafException | IndexOutOfBoundsException _) {
            return Optional.empty();
        }
    }
}
