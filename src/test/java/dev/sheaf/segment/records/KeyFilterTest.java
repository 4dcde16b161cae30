package dev.sheaf.segment.records;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Metric;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class KeyFilterTest {
    private static final int KEYS = 20_000;

    private final Arena arena = Arena.ofAuto();
    private final Section lines = write();
    private final KeyFilter filter = new KeyFilter(lines);

    private static List<byte[]> keys(String prefix) {
        return IntStream.range(0, KEYS)
                .mapToObj(i -> (prefix + i).getBytes(UTF_8))
                .toList();
    }

    private Section write() {
        var sink = new Sections.ValueSink();
        var out = new Sections.Writer(new Shape(1, Metric.EUCLIDEAN, List.of()), sink);
        var writer = new KeyFilter.Writer(KEYS);
        keys("key-").forEach(writer::add);
        writer.writeTo(out);
        out.finish();
        MemorySegment stored = arena.allocate(4L * KEYS, Long.BYTES);
        sink.pieces().forEach(stored.asByteBuffer()::put);
        return Sections.inValue(Path.of("filter"), new Extent(stored.address(), (int) stored.byteSize()))
                .get(SectionKind.KEY_FILTER);
    }

    @Test
    void everyKeyPassesAndFewOthersDo() {
        assertThat(filter.possible(keys("key-"))).hasSize(KEYS);
        assertThat(filter.possible(keys("other-")).size()).isLessThan(KEYS / 300);
        assertThat(lines.bytes()).isEqualTo(2L * KEYS);
    }

    @Test
    void bitsThatGoBadAfterTheirChecksumHasPassedHideNoKey() {
        lines.checkAll();
        var random = new Random(1);
        for (long line = 0; line < lines.count(); line++) {
            long word = lines.address(line) + (long) random.nextInt(16) * Integer.BYTES;
            Memory.putInt(word, Memory.getInt(word) & random.nextInt());
        }

        assertThat(filter.possible(keys("key-"))).hasSize(KEYS);
    }
}
