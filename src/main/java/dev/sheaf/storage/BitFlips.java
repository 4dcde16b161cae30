package dev.sheaf.storage;

import dev.sheaf.error.SheafException;
import java.util.Optional;
import java.util.function.Consumer;

/** A CRC-32C tells a short file from every other within three bits of it, so it can undo one flipped bit. */
public final class BitFlips {
    /** The time grows with the square of the size. */
    private static final int MOST_BYTES = 32 << 10;

    private BitFlips() {}

    /** The content if it passes the check, or else what passes with one bit changed. */
    public static Optional<byte[]> undo(byte[] content, Consumer<byte[]> check) {
        try {
            check.accept(content);
            return Optional.of(content);
        } catch (SheafException _) {
            // It may even claim a newer format, if the bit is in its version.
        }
        byte[] trial = content.clone();
        for (int bit = 0; content.length <= MOST_BYTES && bit < content.length * Byte.SIZE; bit++) {
            trial[bit / Byte.SIZE] ^= (byte) (1 << (bit % Byte.SIZE));
            try {
                check.accept(trial);
                return Optional.of(trial);
            } catch (SheafException _) {
                trial[bit / Byte.SIZE] = content[bit / Byte.SIZE];
            }
        }
        return Optional.empty();
    }
}
