package dev.sheaf.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import de.siegmar.fastcsv.reader.CsvReader;
import dev.sheaf.cli.formats.output.FileEncoder;
import dev.sheaf.cli.formats.output.RowEncoder;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RoundTripTest {
    private static final int DIMENSION = 5;
    private static final List<String> PIECES = List.of(
            "=", "+", "-", "@", "'", "\"", ",", ";", "\t", "\r", "\n", " ", "\0", "\\", "＝", "\uFEFF", "中", "😀", "1",
            "a");

    private final Random random = new Random(6);
    private final List<VectorRecord> vectors =
            Stream.generate(this::awkwardVector).limit(3_000).toList();

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"NPZ", "HDF5"})
    void everyFormatReadsBackExactly(FileFormat format, @TempDir Path folder) throws IOException {
        Path file = Files.write(folder.resolve("vectors." + format), encode(format));
        var keys = new ByteArrayOutputStream();
        vectors.forEach(vector -> keys.writeBytes(RowEncoder.keyLine(vector)));
        Files.write(Sidecar.KEYS.beside(file), keys.toByteArray());

        assertThat(Reading.of(file).rows())
                .isEqualTo(vectors.stream().map(RowEncoder::json).toList());
    }

    @Test
    void noCsvCellStartsAFormula() throws IOException {
        String table = new String(encode(FileFormat.CSV), UTF_8);
        var records = CsvReader.builder().ofCsvRecord(table).stream().toList();
        assertThat(records).hasSize(vectors.size() + 1).allSatisfy(record -> {
            assertThat(record.getFields()).noneMatch(cell -> cell.matches("(?s)(?:[\\t\\r]|\\s*[=+\\-@＝]).*"));
            assertThat(record.getField(2)).doesNotContainPattern("; *[=+\\-@]");
        });
    }

    private byte[] encode(FileFormat format) throws IOException {
        var encoder = new FileEncoder(format, false);
        var bytes = new ByteArrayOutputStream();
        bytes.writeBytes(encoder.header(vectors.size(), DIMENSION));
        for (int from = 0; from < vectors.size(); from += 1_000) {
            bytes.writeBytes(encoder.page(vectors.subList(from, from + 1_000), from));
        }
        bytes.writeBytes(encoder.footer());
        return bytes.toByteArray();
    }

    private VectorRecord awkwardVector() {
        var values = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            float any = Float.intBitsToFloat(random.nextInt());
            values[i] = Float.isFinite(any) ? any : -0f;
        }
        String metadata = "{" + Json.quote("f" + awkwardText()) + ":" + Json.quote(awkwardText())
                + ",\"big\":9007199254740993,\"price\":1.50,\"key\":[-0,1E+2,true,\"12\"]}";
        return new VectorRecord(
                awkwardText(), values, random.nextInt(5) == 0 ? Metadata.EMPTY : Metadata.parse(metadata));
    }

    private String awkwardText() {
        return random.ints(1 + random.nextInt(4), 0, PIECES.size())
                .mapToObj(PIECES::get)
                .collect(Collectors.joining());
    }
}
