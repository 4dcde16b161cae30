package dev.sheaf.storage.local;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Format;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * How a log lies in its file. Little-endian, with each part padded with zeros to whole blocks of 4 KiB, so that a torn
 * write cannot reach an earlier one:
 *
 * <pre>
 * marker, twice   int32 magic, int32 format version, int32 number of entries, int32 CRC-32C of those
 * each entry      int32 magic, int32 its number, int32 its length, int32 CRC-32C of those; then its bytes
 * </pre>
 *
 * An entry is synced first, and then counted in the older of the two markers. So bad bytes in a counted entry are
 * damage, and never a write that was cut short; and if either marker is bad, the entries that the other lacks are whole.
 */
final class LogLayout {
    static final int BLOCK_BYTES = 4096;
    static final int HEADER_BYTES = 16;
    static final long FIRST_ENTRY = 2L * BLOCK_BYTES;
    static final int INVALID = -1;

    /** "SHLG" and "SHLE" in ASCII. */
    private static final int MARKER_MAGIC = 0x474C4853;

    private static final int ENTRY_MAGIC = 0x454C4853;

    private LogLayout() {}

    static long markerPosition(int entries) {
        return (long) (entries % 2) * BLOCK_BYTES;
    }

    static ByteBuffer marker(int entries) {
        return header(MARKER_MAGIC, Format.VERSION, entries);
    }

    static ByteBuffer entryHeader(int number, int length) {
        return header(ENTRY_MAGIC, number, length);
    }

    static long entryAfter(long position, int length) {
        return Math.ceilDiv(position + HEADER_BYTES + length, BLOCK_BYTES) * BLOCK_BYTES;
    }

    /** The number of entries in a marker, or {@link #INVALID}. */
    static int markedEntries(Path file, ByteBuffer marker) {
        if (!isSound(marker, MARKER_MAGIC)) {
            return INVALID;
        }
        StorageErrors.requireKnownVersion(file, marker.getInt(4));
        return marker.getInt(8);
    }

    static boolean isEntryHeader(ByteBuffer header) {
        return isSound(header, ENTRY_MAGIC);
    }

    static int entryNumber(ByteBuffer header) {
        return header.getInt(4);
    }

    /** The length in an entry's header, or {@link #INVALID}. */
    static int entryLength(ByteBuffer header, int number) {
        return isEntryHeader(header) && entryNumber(header) == number ? header.getInt(8) : INVALID;
    }

    private static ByteBuffer header(int magic, int first, int second) {
        ByteBuffer bytes = ByteBuffer.allocate(HEADER_BYTES).order(LITTLE_ENDIAN);
        bytes.putInt(magic).putInt(first).putInt(second);
        return bytes.putInt(Memory.checksum(bytes.slice(0, bytes.position()))).flip();
    }

    private static boolean isSound(ByteBuffer header, int magic) {
        return header.remaining() == HEADER_BYTES && header.equals(header(magic, header.getInt(4), header.getInt(8)));
    }
}
