package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.Format;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.vector.Metric;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;

/**
 * What a reader needs to find a segment's sections. Those past the stated number are empty. Little-endian:
 *
 * <pre>
 * int32 magic, int32 format version, int32 dimension, int32 metric (0 euclidean, 1 cosine)
 * int32 number of sections; format 1 lacks it, and always has 26
 * int64 item count of each section
 * int32 CRC-32C of all earlier bytes
 * </pre>
 *
 * @param bytes the length of the stored header
 */
public record Header(int version, int dimension, Metric metric, Map<SectionKind, Long> counts, int bytes) {
    /** "SHEF" in ASCII. */
    private static final int MAGIC = 0x46454853;

    private static final int FORMAT_1_SECTIONS = 26;
    private static final int MOST_SECTIONS = 1_024;

    /** The length of the longest header that this release writes. */
    static final int WRITTEN_BYTES = length(Format.VERSION, SectionKind.values().length);

    Section.Layout layout(SectionKind kind) {
        return new Section.Layout(kind.stride(dimension), counts.getOrDefault(kind, 0L));
    }

    /** Lays out a header in the present format. */
    static ByteBuffer encode(int dimension, Metric metric, Map<SectionKind, Long> counts) {
        SectionKind[] kinds = SectionKind.values();
        ByteBuffer bytes =
                ByteBuffer.allocate(length(Format.VERSION, kinds.length)).order(LITTLE_ENDIAN);
        bytes.putInt(MAGIC).putInt(Format.VERSION).putInt(dimension).putInt(metric == Metric.COSINE ? 1 : 0);
        bytes.putInt(kinds.length);
        for (SectionKind kind : kinds) {
            bytes.putLong(counts.getOrDefault(kind, 0L));
        }
        return bytes.putInt(Memory.checksum(bytes.slice(0, bytes.position()))).flip();
    }

    static Header decode(Path file, long address, int available) {
        return decode(file, Memory.view(address, Math.min(available, length(Format.VERSION, MOST_SECTIONS))));
    }

    static Header decode(Path file, ByteBuffer stored) {
        ByteBuffer bytes = stored.order(LITTLE_ENDIAN);
        if (bytes.remaining() < 5 * Integer.BYTES || bytes.getInt() != MAGIC) {
            throw StorageErrors.damaged(file, "it has no segment header");
        }
        int version = bytes.getInt();
        StorageErrors.requireKnownVersion(file, Integer.toUnsignedLong(version));
        int dimension = bytes.getInt();
        Metric metric = bytes.getInt() == 1 ? Metric.COSINE : Metric.EUCLIDEAN;
        int sections = version == 1 ? FORMAT_1_SECTIONS : bytes.getInt();
        if (sections < 0 || sections > MOST_SECTIONS || !endsWithChecksum(bytes, length(version, sections))) {
            throw StorageErrors.damaged(file, "its header fails its checksum");
        }
        return new Header(version, dimension, metric, readCounts(file, bytes, sections), length(version, sections));
    }

    private static Map<SectionKind, Long> readCounts(Path file, ByteBuffer bytes, int sections) {
        SectionKind[] kinds = SectionKind.values();
        var counts = new EnumMap<SectionKind, Long>(SectionKind.class);
        for (int number = 0; number < sections; number++) {
            long count = bytes.getLong();
            if (number < kinds.length) {
                counts.put(kinds[number], count);
            } else if (count != 0) {
                // Reading on would let a merge drop the section.
                throw new SheafException(
                        Problem.UNREADABLE_FILE,
                        "The file " + file.getFileName() + " has a section, number " + number
                                + ", that this Sheaf does not know. Run the newer Sheaf that wrote it.");
            }
        }
        return counts;
    }

    private static boolean endsWithChecksum(ByteBuffer bytes, int length) {
        int checked = length - Integer.BYTES;
        return length <= bytes.limit() && Memory.checksum(bytes.slice(0, checked)) == bytes.getInt(checked);
    }

    private static int length(int version, int sections) {
        return (version == 1 ? 5 : 6) * Integer.BYTES + sections * Long.BYTES;
    }
}
