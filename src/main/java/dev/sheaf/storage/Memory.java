package dev.sheaf.storage;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Little-endian access to native memory by address. One constant segment spans the address space, so the compiler
 * drops the lifetime checks from hot loops. Callers check bounds, and hold the file that an address points into.
 */
public final class Memory {
    public static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    public static final int CACHE_LINE = 64;

    /** Memory serves neighbouring lines fastest, so they are asked for in runs. */
    public static final int RUN_BYTES = 3 * CACHE_LINE;

    private static final ValueLayout.OfShort SHORT = ValueLayout.JAVA_SHORT_UNALIGNED.withOrder(LITTLE_ENDIAN);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(LITTLE_ENDIAN);
    private static final ValueLayout.OfLong LONG = ValueLayout.JAVA_LONG_UNALIGNED.withOrder(LITTLE_ENDIAN);
    private static final ValueLayout.OfFloat FLOAT = ValueLayout.JAVA_FLOAT_UNALIGNED.withOrder(LITTLE_ENDIAN);

    private Memory() {}

    /** The same address, in a form that shows the JIT that it and those just after it need no check of bounds. */
    public static long inRange(long address) {
        return address & (Long.MAX_VALUE >>> 1);
    }

    /** Reads a word of each line of a run. The caller must use the result, or the compiler drops the reads. */
    public static int fetchRun(long address) {
        long first = inRange(address);
        return getInt(first) + getInt(first + CACHE_LINE) + getInt(first + 2 * CACHE_LINE);
    }

    public static byte getByte(long address) {
        return ALL.get(ValueLayout.JAVA_BYTE, address);
    }

    public static short getShort(long address) {
        return ALL.get(SHORT, address);
    }

    public static int getInt(long address) {
        return ALL.get(INT, address);
    }

    public static long getLong(long address) {
        return ALL.get(LONG, address);
    }

    public static float getFloat(long address) {
        return ALL.get(FLOAT, address);
    }

    public static void putShort(long address, short value) {
        ALL.set(SHORT, address, value);
    }

    public static void putInt(long address, int value) {
        ALL.set(INT, address, value);
    }

    public static void putFloat(long address, float value) {
        ALL.set(FLOAT, address, value);
    }

    public static float[] getFloats(long address, int count) {
        float[] values = new float[count];
        MemorySegment.copy(ALL, FLOAT, address, values, 0, count);
        return values;
    }

    public static void getInts(long address, int[] into, int count) {
        MemorySegment.copy(ALL, INT, address, into, 0, count);
    }

    public static void putInts(long address, int[] from, int offset, int count) {
        MemorySegment.copy(from, offset, ALL, INT, address, count);
    }

    public static void getBytes(long address, byte[] into, int offset, int length) {
        MemorySegment.copy(ALL, ValueLayout.JAVA_BYTE, address, into, offset, length);
    }

    public static void putBytes(long address, byte[] from) {
        MemorySegment.copy(from, 0, ALL, ValueLayout.JAVA_BYTE, address, from.length);
    }

    public static ByteBuffer view(long address, int length) {
        return ALL.asSlice(address, length).asByteBuffer().order(LITTLE_ENDIAN);
    }

    /** The CRC-32C of the buffer's remaining bytes, which it consumes. */
    public static int checksum(ByteBuffer bytes) {
        var crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }
}
