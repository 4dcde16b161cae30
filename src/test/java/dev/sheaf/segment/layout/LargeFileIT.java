package dev.sheaf.segment.layout;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.segment.Shape;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.vector.Metric;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real file past 4 GiB, with a section of more than 2^32 items. */
class LargeFileIT {
    private static final int STRING_BYTES = 1_000_003;
    private static final int STRINGS = 4_400;

    private static byte[] string(int number) {
        return ByteBuffer.allocate(STRING_BYTES)
                .putInt(0, number)
                .putInt(STRING_BYTES - Integer.BYTES, ~number)
                .array();
    }

    @Test
    void offsetsPastThirtyTwoBitsAreWrittenCheckedAndRead(@TempDir Path folder) {
        Path path = folder.resolve("large.seg");
        try (LmdbFile file = LmdbFile.create(path)) {
            var out = new Sections.Writer(new Shape(1, Metric.EUCLIDEAN, List.of()), Sections.fileSink(file));
            var strings =
                    new ByteStrings.Writer(out.get(SectionKind.METADATA_ENDS), out.get(SectionKind.METADATA_BYTES));
            for (int number = 0; number < STRINGS; number++) {
                strings.add(string(number));
            }
            out.finish();
        }

        try (LmdbFile file = LmdbFile.open(path)) {
            Sections sections = Sections.inFile(file);
            var strings =
                    new ByteStrings(sections.get(SectionKind.METADATA_ENDS), sections.get(SectionKind.METADATA_BYTES));
            assertThat(strings.bytes().count())
                    .isEqualTo((long) STRINGS * STRING_BYTES)
                    .isGreaterThan(1L << 32);
            // These straddle 2^31 and 2^32.
            for (int number : new int[] {0, 2_147, 4_294, STRINGS - 1}) {
                assertThat(strings.get(number)).isEqualTo(string(number));
            }
            sections.verify(_ -> {});
        }
    }
}
