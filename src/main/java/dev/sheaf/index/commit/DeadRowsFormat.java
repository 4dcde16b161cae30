package dev.sheaf.index.commit;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.storage.Format;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.roaringbitmap.RoaringBitmap;

/**
 * The dead rows of all the files that lost any between two commits. Little-endian:
 *
 * <pre>
 * int32 magic, int32 format version
 * for each file: a byte for the length of its name, the name in ASCII, a Roaring bitmap in its portable form
 * int32 CRC-32C of all earlier bytes
 * </pre>
 */
final class DeadRowsFormat {
    /** "SHDR" in ASCII. */
    private static final int MAGIC = 0x52444853;

    private static final int FRAME_BYTES = 3 * Integer.BYTES;

    private DeadRowsFormat() {}

    static byte[] encode(Map<FileName, RoaringBitmap> deadRows) {
        int size = deadRows.entrySet().stream()
                .mapToInt(each ->
                        1 + each.getKey().toString().length() + each.getValue().serializedSizeInBytes())
                .reduce(FRAME_BYTES, Math::addExact);
        ByteBuffer bytes =
                ByteBuffer.allocate(size).order(LITTLE_ENDIAN).putInt(MAGIC).putInt(Format.VERSION);
        deadRows.forEach((file, rows) -> {
            byte[] name = file.toString().getBytes(UTF_8);
            rows.serialize(bytes.put((byte) name.length).put(name));
        });
        return bytes.putInt(Memory.checksum(bytes.slice(0, bytes.position()))).array();
    }

    static Map<FileName, RoaringBitmap> decode(Path file, byte[] content) {
        ByteBuffer bytes = ByteBuffer.wrap(content).order(LITTLE_ENDIAN);
        if (content.length < FRAME_BYTES || bytes.getInt() != MAGIC) {
            throw StorageErrors.damaged(file, "it does not start like a list of dead rows");
        }
        StorageErrors.requireKnownVersion(file, Integer.toUnsignedLong(bytes.getInt()));
        int end = content.length - Integer.BYTES;
        if (Memory.checksum(bytes.slice(0, end)) != bytes.getInt(end)) {
            throw StorageErrors.damaged(file, "its checksum does not match");
        }
        var deadRows = new LinkedHashMap<FileName, RoaringBitmap>();
        while (bytes.position() < end) {
            byte[] name = new byte[bytes.get()];
            bytes.get(name);
            RoaringBitmap rows = bitmap(file, bytes.slice());
            bytes.position(bytes.position() + rows.serializedSizeInBytes());
            FileName.parse(new String(name, UTF_8)).ifPresent(owner -> deadRows.put(owner, rows));
        }
        return deadRows;
    }

    static RoaringBitmap bitmap(Path file, ByteBuffer bytes) {
        try {
            var rows = new RoaringBitmap();
            rows.deserialize(bytes);
            return rows;
        } catch (IOException e) {
            throw StorageErrors.damaged(file, "a list of dead rows is malformed: " + e.getMessage());
        }
    }
}
