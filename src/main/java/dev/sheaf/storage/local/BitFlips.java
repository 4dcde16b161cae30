package dev.sheaf.storage.local;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.StorageErrors;
import java.util.Optional;
import java.util.function.Consumer;

/** A CRC-32C tells a short file from every other within three bits of it, so it can undo one flipped bit. */
final class BitFlips {
    /** The time grows with the square of the size. */
    private static final int MOST_BYTES = 32 << 10;

    private BitFlips() {}

    /** The content if it passes the check, or else what passes with one bit changed. */
    static Optional<byte[]> undo(byte[] content, Consumer<byte[]> check) {
        try {
            check.accept(content);
            return Optional.of(content);
        } catch (SheafException e) {
            StorageErrors.requireDamage(e);
        }
        byte[] trial = content.clone();
        // From the top bit down, so that a version digit that has become 0 turns into the later version.
        for (int bit = content.length <= MOST_BYTES ? content.length * Byte.SIZE - 1 : -1; bit >= 0; bit--) {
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
