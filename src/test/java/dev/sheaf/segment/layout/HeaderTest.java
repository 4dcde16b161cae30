package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Metric;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class HeaderTest {
    private static final int KNOWN = SectionKind.values().length;

    /** As docs/storage-format.md describes it. */
    private static byte[] stored(int version, long... counts) {
        ByteBuffer bytes = ByteBuffer.allocate(24 + 8 * counts.length).order(LITTLE_ENDIAN);
        bytes.put(new byte[] {'S', 'H', 'E', 'F'}).putInt(version).putInt(20).putInt(1);
        if (version > 1) {
            bytes.putInt(counts.length);
        }
        Arrays.stream(counts).forEach(bytes::putLong);
        bytes.putInt(Memory.checksum(bytes.slice(0, bytes.position())));
        return Arrays.copyOf(bytes.array(), bytes.position());
    }

    private static Header decode(byte[] bytes) {
        try (Arena arena = Arena.ofConfined()) {
            long address = arena.allocateFrom(ValueLayout.JAVA_BYTE, bytes).address();
            return Header.decode(Path.of("1.seg"), address, bytes.length);
        }
    }

    @Test
    void format1HasTwentySixSections() {
        Header header = decode(stored(1, LongStream.range(100, 126).toArray()));

        assertThat(header.version()).isEqualTo(1);
        assertThat(header.bytes()).isEqualTo(228);
        assertThat(header.counts()).hasSize(26).containsEntry(SectionKind.SKETCHES, 125L);
    }

    @Test
    void sectionsPastTheStatedNumberAreEmpty() {
        Header header = decode(stored(2, 7, 70));

        assertThat(header.bytes()).isEqualTo(40);
        assertThat(header.layout(SectionKind.KEY_BYTES).count()).isEqualTo(70);
        assertThat(header.layout(SectionKind.SKETCHES).count()).isZero();
    }

    @Test
    void format2IsWhatIsWritten() {
        long[] counts = new long[KNOWN];
        counts[6] = 9;

        assertThat(Header.encode(20, Metric.COSINE, Map.of(SectionKind.VECTORS, 9L)))
                .isEqualTo(ByteBuffer.wrap(stored(2, counts)));
    }

    @Test
    void anUnknownSectionIsRefusedUnlessItIsEmpty() {
        long[] counts = new long[KNOWN + 2];
        assertThat(decode(stored(2, counts)).counts()).hasSize(KNOWN);

        counts[KNOWN + 1] = 1;
        assertThatThrownBy(() -> decode(stored(2, counts))).hasMessageContainingAll("1.seg", "newer Sheaf");
    }

    @Test
    void everyFlippedBitAndEveryCutIsRefused() {
        for (byte[] whole : new byte[][] {stored(1, new long[26]), stored(2, 1, 2, 3)}) {
            for (int bit = 0; bit < whole.length * Byte.SIZE; bit++) {
                byte[] flipped = whole.clone();
                flipped[bit / Byte.SIZE] ^= (byte) (1 << (bit % Byte.SIZE));
                byte[] cut = Arrays.copyOf(whole, bit / Byte.SIZE);
                assertThatThrownBy(() -> decode(flipped)).isInstanceOf(SheafException.class);
                assertThatThrownBy(() -> decode(cut)).isInstanceOf(SheafException.class);
            }
        }
    }
}
