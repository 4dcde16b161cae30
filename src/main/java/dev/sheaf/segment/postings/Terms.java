package dev.sheaf.segment.postings;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Dates;
import dev.sheaf.filter.Scalar;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/**
 * Spells one field's values as byte strings, so that every condition is a range of the sorted terms.
 *
 * <p>A term is the name's length, the name, a type tag and the value. Long text is cut and followed by a hash of the
 * whole, so a filterable paragraph is not stored twice. Text that is a date has a second term, which sorts by time.
 */
final class Terms {
    /** A prefix of up to this many bytes is decided by the terms alone. */
    static final int EXACT_PREFIX_BYTES = 112;

    private static final int WHOLE_TEXT_BYTES = 128;
    private static final int WHOLE_NAME_BYTES = 16;
    private static final int HASH_BYTES = 16;

    /** Never part of UTF-8, and above every tag and digit. */
    private static final byte LAST = (byte) 0xFF;

    private static final byte ARRAY = 0;
    private static final byte FALSE = 1;
    private static final byte TRUE = 2;
    private static final byte NEGATIVE = 3;
    private static final byte ZERO = 4;
    private static final byte POSITIVE = 5;
    private static final byte TEXT = 6;
    private static final byte DATE = 7;

    /** Added to a date's seconds, it makes those of the years 0 to 9999 positive numbers of five bytes. */
    private static final long SECONDS_BIAS = 1L << 39;

    private final byte[] field;

    Terms(String name) {
        byte[] shortName = abbreviate(name.getBytes(UTF_8), WHOLE_NAME_BYTES, 0);
        field = ByteBuffer.allocate(1 + shortName.length)
                .put((byte) shortName.length)
                .put(shortName)
                .array();
    }

    private Terms(byte[] field) {
        this.field = field;
    }

    /** The spelling of the field that a term belongs to. */
    static Terms ofTerm(byte[] term) {
        return new Terms(Arrays.copyOf(term, 1 + term[0]));
    }

    /** Whether a term lies from its field's {@link #firstDigitText} up to {@link #endOfDigitText}. */
    static boolean couldSpellDate(byte[] term) {
        int tag = 1 + term[0];
        return term[tag] == TEXT && term.length > tag + 1 && term[tag + 1] >= '0' && term[tag + 1] <= '9';
    }

    boolean owns(byte[] term) {
        return term.length > field.length && Arrays.equals(field, 0, field.length, term, 0, field.length);
    }

    /** How every term of this field starts. */
    byte[] field() {
        return field;
    }

    byte[] of(Scalar value) {
        return switch (value) {
            case Scalar.Flag(boolean flag) -> term(flag ? TRUE : FALSE);
            case Scalar.Decimal(BigDecimal number) -> number(number);
            case Scalar.Text(String text) ->
                term(TEXT, abbreviate(text.getBytes(UTF_8), WHOLE_TEXT_BYTES, EXACT_PREFIX_BYTES));
        };
    }

    /** Marks rows whose value is an array or an object, even an empty one. It is also the field's first term. */
    byte[] array() {
        return term(ARRAY);
    }

    byte[] end() {
        return term(LAST);
    }

    byte[] firstNumber() {
        return term(NEGATIVE);
    }

    byte[] endOfNumbers() {
        return term(TEXT);
    }

    /** The term of an instant, given as {@link Dates#epochSeconds}. */
    byte[] date(BigDecimal epochSeconds) {
        BigDecimal whole = epochSeconds.setScale(0, RoundingMode.FLOOR);
        long seconds = whole.longValue() + SECONDS_BIAS;
        int nanos = epochSeconds.subtract(whole).movePointRight(Dates.SCALE).intValue();
        return term(
                DATE,
                ByteBuffer.allocate(1 + 2 * Integer.BYTES)
                        .put((byte) (seconds >>> Integer.SIZE))
                        .putInt((int) seconds)
                        .putInt(nanos)
                        .array());
    }

    byte[] firstDate() {
        return term(DATE);
    }

    byte[] endOfDates() {
        return term((byte) (DATE + 1));
    }

    byte[] firstDigitText() {
        return term(TEXT, (byte) '0');
    }

    byte[] endOfDigitText() {
        return term(TEXT, (byte) ('9' + 1));
    }

    /** The text of a text term. Long text comes back cut. */
    String textOf(byte[] term) {
        return new String(term, field.length + 1, term.length - field.length - 1, UTF_8);
    }

    /** The first term of the text that shares the prefix's first {@link #EXACT_PREFIX_BYTES}. */
    byte[] prefix(byte[] prefix) {
        return term(TEXT, Arrays.copyOf(prefix, Math.min(prefix.length, EXACT_PREFIX_BYTES)));
    }

    /** The first byte string after every one that starts with this prefix term. */
    static byte[] endOfPrefix(byte[] term) {
        byte[] end = term.clone();
        end[end.length - 1]++;
        return end;
    }

    /** Exponent, then digits, so that bytes sort as the numbers do; all inverted for a negative one. */
    private byte[] number(BigDecimal number) {
        if (number.signum() == 0) {
            return term(ZERO);
        }
        byte[] digits = number.unscaledValue().abs().toString().getBytes(US_ASCII);
        byte[] magnitude = ByteBuffer.allocate(Short.BYTES + digits.length + 1)
                .putShort((short) (number.precision() - number.scale() + 0x8000))
                .put(digits)
                .array();
        if (number.signum() > 0) {
            return term(POSITIVE, magnitude);
        }
        for (int i = 0; i < magnitude.length; i++) {
            magnitude[i] ^= LAST;
        }
        return term(NEGATIVE, magnitude);
    }

    private byte[] term(byte tag, byte... value) {
        return ByteBuffer.allocate(field.length + 1 + value.length)
                .put(field)
                .put(tag)
                .put(value)
                .array();
    }

    private static byte[] abbreviate(byte[] text, int wholeBytes, int keptBytes) {
        if (text.length <= wholeBytes) {
            return text;
        }
        try {
            return ByteBuffer.allocate(keptBytes + 1 + HASH_BYTES)
                    .put(text, 0, keptBytes)
                    .put(LAST)
                    .put(MessageDigest.getInstance("SHA-256").digest(text), 0, HASH_BYTES)
                    .array();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has SHA-256", e);
        }
    }
}
