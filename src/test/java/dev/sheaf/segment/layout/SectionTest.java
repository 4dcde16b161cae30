package dev.sheaf.segment.layout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Reads that cross the edges of blocks and chunks. */
class SectionTest {
    private static final int STRIDE = 192;
    private static final int ITEMS = 20_000;

    private final Arena arena = Arena.ofConfined();

    @AfterEach
    void free() {
        arena.close();
    }

    private Section stored(int stride, Consumer<SectionWriter> content) {
        LongStream.Builder chunks = LongStream.builder();
        var writer = new SectionWriter(stride, (bytes, _) -> {
            MemorySegment chunk = MemorySegment.ofBuffer(bytes);
            chunks.add(arena.allocate(chunk.byteSize()).copyFrom(chunk).address());
        });
        content.accept(writer);
        writer.flush();
        return new Section(
                new Section.Layout(stride, writer.count()), chunks.build().toArray(), IllegalStateException::new, null);
    }

    private Section numberedItems() {
        return stored(STRIDE, out -> {
            for (int item = 0; item < ITEMS; item++) {
                out.putBytes(ByteBuffer.allocate(STRIDE)
                        .putInt(Integer.reverseBytes(item))
                        .array());
            }
        });
    }

    @Test
    void aGroupHasTheSameItemsWhetherOrNotItsBlocksWereChecked() {
        Section section = numberedItems();
        int[] items = {ITEMS - 1, 0, 21, 8_191, 8_192, 21};

        for (int read = 0; read < 3; read++) {
            long[] addresses = new long[items.length];
            section.addresses(items, items.length, addresses);
            assertThat(Arrays.stream(addresses).mapToInt(Memory::getInt).toArray())
                    .isEqualTo(items);
            assertThatThrownBy(() -> section.addresses(new int[] {ITEMS}, 1, addresses))
                    .isInstanceOf(IndexOutOfBoundsException.class);
            if (read == 1) {
                section.checkAll();
            }
        }
    }

    @Test
    void aGroupFindsDamageInTheSecondBlockOfAnItem() {
        Section section = numberedItems();
        int straddling = Section.BLOCK_BYTES / STRIDE;
        Memory.putInt(section.address(0) + Section.BLOCK_BYTES, 1);

        assertThatThrownBy(() -> section.addresses(new int[] {0, straddling}, 2, new long[2]))
                .hasMessage("fails its checksum in block 1");
    }

    @Test
    void stringsThatDifferOnlyPastTheEndOfAChunkAreToldApart() {
        int length = 3_001;
        int count = 1_500;
        byte[][] strings = IntStream.range(0, count)
                .mapToObj(i -> ByteBuffer.allocate(length)
                        .putInt(length - Integer.BYTES, 2 * i)
                        .array())
                .toArray(byte[][]::new);
        var sorted = new ByteStrings(
                stored(Long.BYTES, out -> LongStream.rangeClosed(1, count).forEach(i -> out.putLong(i * length))),
                stored(1, out -> Arrays.stream(strings).forEach(out::putBytes)));

        for (int i = 0; i < count; i++) {
            assertThat(sorted.indexOf(strings[i])).isEqualTo(i);
            strings[i][length - 1]++;
            assertThat(sorted.indexOf(strings[i])).isEqualTo(-1);
        }
    }
}
