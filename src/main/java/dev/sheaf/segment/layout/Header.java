package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Format;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.vector.Metric;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;

/**
 * What a reader needs to find a segment's sections. Little-endian:
 *
 * <pre>
 * int32 magic, int32 format version, int32 dimension, int32 metric (0 euclidean, 1 cosine)
 * int64 item count of each section
 * int32 CRC-32C of all earlier bytes
 * </pre>
 */
public record Header(int dimension, Metric metric, Map<SectionKind, Long> counts) {
    public static final int BYTES = 5 * Integer.BYTES + SectionKind.values().length * Long.BYTES;

    /** "SHEF" in ASCII. */
    private static final int MAGIC = 0x46454853;

    Section.Layout layout(SectionKind kind) {
        return new Section.Layout(kind.stride(dimension), counts.getOrDefault(kind, 0L));
    }

    public ByteBuffer encode() {
        ByteBuffer bytes = ByteBuffer.allocate(BYTES).order(LITTLE_ENDIAN);
        bytes.putInt(MAGIC).putInt(Format.VERSION).putInt(dimension).putInt(metric == Metric.COSINE ? 1 : 0);
        for (SectionKind kind : SectionKind.values()) {
            bytes.putLong(layout(kind).count());
        }
        return bytes.putInt(Memory.checksum(bytes.slice(0, bytes.position()))).flip();
    }

    static Header decode(Path file, long address, int available) {
        ByteBuffer bytes = Memory.view(address, Math.min(available, BYTES));
        if (bytes.remaining() < 2 * Integer.BYTES || bytes.getInt() != MAGIC) {
            throw StorageErrors.damaged(file, "it has no segment header");
        }
        StorageErrors.requireKnownVersion(file, Integer.toUnsignedLong(bytes.getInt()));
        int checked = BYTES - Integer.BYTES;
        if (available < BYTES || Memory.checksum(bytes.slice(0, checked)) != bytes.getInt(checked)) {
            throw StorageErrors.damaged(file, "its header fails its checksum");
        }
        int dimension = bytes.getInt();
        Metric metric = bytes.getInt() == 1 ? Metric.COSINE : Metric.EUCLIDEAN;
        var counts = new EnumMap<SectionKind, Long>(SectionKind.class);
        for (SectionKind kind : SectionKind.values()) {
            counts.put(kind, bytes.getLong());
        }
        return new Header(dimension, metric, counts);
    }
}
