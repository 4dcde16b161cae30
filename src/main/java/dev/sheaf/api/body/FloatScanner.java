package dev.sheaf.api.body;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.catalog.Limits;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a JSON array of plain numbers straight from its bytes, to the same floats as {@link Float#parseFloat}. Going
 * through Jackson's tokens instead is the largest cost of a query outside the search. Whatever else it meets, it gives
 * up on, and leaves to Jackson to read or to refuse.
 */
final class FloatScanner {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final int LONGEST_NUMBER = 100;
    /** Digits past this many change a number by less than a double can show. */
    private static final long FULL = 100_000_000_000_000_000L;

    private static final int WIDEST_EXPONENT = 60;
    private static final double[] POWERS_OF_TEN = IntStream.rangeClosed(-WIDEST_EXPONENT, WIDEST_EXPONENT)
            .mapToDouble(exponent -> Double.parseDouble("1e" + exponent))
            .toArray();
    /** The bits of a double's fraction that a float drops. */
    private static final int DROPPED_BITS = 29;
    /** Three roundings move the double by at most this many of its last places, with room to spare. */
    private static final int ERROR_BOUND = 8;

    private static volatile int likelyCount = 64;

    private final byte[] text;
    private int at;
    private int lineBreaks;
    private int lineStart;

    /** Starts just after the opening bracket. */
    FloatScanner(byte[] text, int start) {
        this.text = text;
        this.at = start;
    }

    /** Returns the numbers and stops on the closing bracket, or returns null. */
    float @Nullable [] scan() {
        float[] numbers = new float[Math.min(likelyCount, (text.length - at) / 2 + 1)];
        int count = 0;
        while (true) {
            skipSpace();
            float number = number();
            if (Float.isNaN(number) || count == Limits.MOST_DIMENSIONS) {
                return null;
            }
            if (count == numbers.length) {
                numbers = Arrays.copyOf(numbers, 2 * count);
            }
            numbers[count++] = number;
            skipSpace();
            if (byteAt(at) != ',') {
                break;
            }
            at++;
        }
        if (byteAt(at) != ']') {
            return null;
        }
        if (count != likelyCount) {
            likelyCount = count;
        }
        return count == numbers.length ? numbers : Arrays.copyOf(numbers, count);
    }

    int position() {
        return at;
    }

    int lineBreaks() {
        return lineBreaks;
    }

    /** Where the last line began, if there was a break. */
    int lineStart() {
        return lineStart;
    }

    private void skipSpace() {
        for (int next = byteAt(at); next <= ' '; next = byteAt(++at)) {
            if (next == '\n') {
                lineBreaks++;
                lineStart = at + 1;
            } else if (next != ' ' && next != '\t' && next != '\r') {
                return;
            }
        }
    }

    /** Returns NaN if the text here is not a JSON number. */
    private float number() {
        int start = at;
        boolean negative = byteAt(start) == '-';
        int first = negative ? start + 1 : start;
        int end = first;
        long digits = 0;
        int exponent = 0;
        for (; isDigit(byteAt(end)); end++) {
            if (digits < FULL) {
                digits = 10 * digits + (text[end] - '0');
            } else {
                exponent++;
            }
        }
        if (end == first || (text[first] == '0' && end > first + 1)) {
            return Float.NaN;
        }
        if (byteAt(end) == '.') {
            int fraction = ++end;
            while (digits < FULL / 10_000_000 && end + Long.BYTES <= text.length) {
                long eight = (long) LONGS.get(text, end);
                if (!areDigits(eight)) {
                    break;
                }
                digits = 100_000_000 * digits + valueOf(eight);
                exponent -= Long.BYTES;
                end += Long.BYTES;
            }
            for (; isDigit(byteAt(end)); end++) {
                if (digits < FULL) {
                    digits = 10 * digits + (text[end] - '0');
                    exponent--;
                }
            }
            if (end == fraction) {
                return Float.NaN;
            }
        }
        at = end;
        if ((byteAt(end) | 0x20) == 'e') {
            exponent += writtenExponent();
            if (!isDigit(text[at - 1])) {
                return Float.NaN;
            }
        }
        return at - start > LONGEST_NUMBER ? Float.NaN : rounded(negative, digits, exponent, start);
    }

    private int writtenExponent() {
        int sign = byteAt(++at);
        if (sign == '-' || sign == '+') {
            at++;
        }
        int exponent = 0;
        for (; isDigit(byteAt(at)); at++) {
            exponent = Math.min(10 * exponent + (text[at] - '0'), 10_000);
        }
        return sign == '-' ? -exponent : exponent;
    }

    /** A double that is nearly right rounds to the right float, unless it is close to halfway between two of them. */
    private float rounded(boolean negative, long digits, int exponent, int start) {
        if (Math.abs(exponent) <= WIDEST_EXPONENT) {
            double near = (double) digits * POWERS_OF_TEN[exponent + WIDEST_EXPONENT];
            long dropped = Double.doubleToRawLongBits(near) & ((1L << DROPPED_BITS) - 1);
            boolean clearOfHalfway = Math.abs(dropped - (1L << (DROPPED_BITS - 1))) > ERROR_BOUND;
            if (clearOfHalfway && (near >= Float.MIN_NORMAL || digits == 0)) {
                // The sign of an embedding's values is random, so a branch on it would be mispredicted half the time.
                return Float.intBitsToFloat(Float.floatToRawIntBits((float) near) | (negative ? 1 : 0) << 31);
            }
        }
        return Float.parseFloat(new String(text, start, at - start, ISO_8859_1));
    }

    private int byteAt(int index) {
        return index < text.length ? text[index] : -1;
    }

    private static boolean isDigit(int character) {
        return character >= '0' && character <= '9';
    }

    /** A byte is a digit if its upper half is 3, and still is after adding 6. */
    private static boolean areDigits(long eight) {
        long upperHalves = 0xF0F0_F0F0_F0F0_F0F0L;
        long threes = 0x3030_3030_3030_3030L;
        return (eight & upperHalves) == threes && ((eight + 0x0606_0606_0606_0606L) & upperHalves) == threes;
    }

    /** Joins eight digits into pairs, the pairs into fours, and the fours into one number. */
    private static long valueOf(long eight) {
        long ones = eight & 0x0F0F_0F0F_0F0F_0F0FL;
        long pairs = (10 * ones + (ones >>> 8)) & 0x00FF_00FF_00FF_00FFL;
        long fours = (100 * pairs + (pairs >>> 16)) & 0x0000_FFFF_0000_FFFFL;
        return (10_000 * fours + (fours >>> 32)) & 0xFFFF_FFFFL;
    }
}
