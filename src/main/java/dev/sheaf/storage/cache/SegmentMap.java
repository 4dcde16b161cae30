package dev.sheaf.storage.cache;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.Format;
import dev.sheaf.storage.LmdbTree;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Where a segment's values lie in its LMDB file, with the bytes that every reader needs: all of each small value, and the
 * checksums that end each large one. With it, any block takes one ranged read, and can be verified.
 *
 * @param excerpts by their position in the file
 */
record SegmentMap(SortedMap<Long, FileRange> values, NavigableMap<Long, ByteBuffer> excerpts) {
    /** "SHMP" in ASCII. */
    private static final int MAGIC = 0x504D4853;

    private static final int HEADER_BYTES = 3 * Integer.BYTES + Long.BYTES;
    private static final int VALUE_BYTES = 2 * Long.BYTES + 2 * Integer.BYTES;
    private static final int SMALL_VALUE = 16 << 10;

    /** A chunk ends with four bytes for each 4,096 of it. */
    private static final int BYTES_PER_CHECKSUM = 4096;

    static byte[] encode(Path file) {
        try (FileChannel channel = FileChannel.open(file)) {
            SortedMap<Long, FileRange> values = LmdbTree.verify(file, channel).values();
            int bytes = values.values().stream()
                    .mapToInt(value -> VALUE_BYTES + excerptBytes(value))
                    .sum();
            ByteBuffer map =
                    ByteBuffer.allocate(HEADER_BYTES + bytes + Integer.BYTES).order(LITTLE_ENDIAN);
            map.putInt(MAGIC).putInt(Format.VERSION).putLong(channel.size()).putInt(values.size());
            for (var entry : values.entrySet()) {
                FileRange value = entry.getValue();
                int excerpt = excerptBytes(value);
                map.putLong(entry.getKey())
                        .putLong(value.position())
                        .putInt(value.length())
                        .putInt(excerpt);
                map.put(new FileRange(value.end() - excerpt, excerpt).read(channel));
            }
            return map.putInt(Memory.checksum(map.slice(0, map.position()))).array();
        } catch (IOException e) {
            throw StorageErrors.failed("read", file, e);
        }
    }

    static SegmentMap decode(Path name, byte[] content, long fileBytes) {
        ByteBuffer map = ByteBuffer.wrap(content).order(LITTLE_ENDIAN);
        int end = content.length - Integer.BYTES;
        if (end < HEADER_BYTES || map.getInt() != MAGIC || map.getInt(end) != Memory.checksum(map.slice(0, end))) {
            throw StorageErrors.damaged(name, "its checksum does not match");
        }
        StorageErrors.requireKnownVersion(name, map.getInt());
        if (map.getLong() != fileBytes) {
            throw StorageErrors.damaged(name, "its segment has another size");
        }
        var decoded = new SegmentMap(new TreeMap<>(), new TreeMap<>());
        for (int left = map.getInt(); left > 0; left--) {
            long key = map.getLong();
            var value = new FileRange(map.getLong(), map.getInt());
            int excerpt = map.getInt();
            decoded.values.put(key, value);
            decoded.excerpts.put(value.end() - excerpt, map.slice(map.position(), excerpt));
            map.position(map.position() + excerpt);
        }
        return decoded;
    }

    private static int excerptBytes(FileRange value) {
        return value.length() <= SMALL_VALUE
                ? value.length()
                : Math.ceilDiv(value.length(), BYTES_PER_CHECKSUM) * Integer.BYTES;
    }
}
