package dev.sheaf.catalog;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.storage.FileRange;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** Ways to harm a stored file in place, as a bad disk would, whether or not a server has it open. */
public final class Damage {
    private Damage() {}

    public static void flip(Path file, long bit) {
        try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
            ByteBuffer one = new FileRange(bit / 8, 1).read(channel);
            channel.write(one.put(0, (byte) (one.get(0) ^ (1 << (bit % 8)))), bit / 8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void flipIn(Path file, float[] vector) {
        ByteBuffer bytes = ByteBuffer.allocate(vector.length * Float.BYTES).order(LITTLE_ENDIAN);
        bytes.asFloatBuffer().put(vector);
        flipIn(file, bytes.array());
    }

    /** Flips a bit of the first place that has these bytes, the lowest of the last byte, and returns its number. */
    public static long flipIn(Path file, byte[] wanted) {
        try {
            int position = Files.readString(file, ISO_8859_1).indexOf(new String(wanted, ISO_8859_1));
            assertThat(position).as("where the bytes are in " + file).isNotNegative();
            long bit = 8L * (position + wanted.length - 1);
            flip(file, bit);
            return bit;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
