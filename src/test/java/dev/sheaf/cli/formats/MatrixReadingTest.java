package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static dev.sheaf.cli.formats.Reading.sample;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.cli.formats.matrix.NpyHeader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The .npy samples were written by NumPy itself, from [[1, 2, 3], [4, 5, 120]]. */
class MatrixReadingTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"float32", "float64-big-endian", "float16", "uint8", "int64", "by-column", "version-2"})
    void everyLayoutGivesTheSameRows(String name) throws Exception {
        assertThat(Reading.of(sample(name + ".npy")).rows())
                .containsExactly(row("0", "1.0,2.0,3.0"), row("1", "4.0,5.0,120.0"));
    }

    @Test
    void theHeaderThatIsWrittenIsTheOneNumPyWrites() throws Exception {
        assertThat(Files.readAllBytes(sample("float32.npy"))).startsWith(NpyHeader.write(2, 3));
    }

    @Test
    void anArrayStoredByColumnIsReadAcrossBlocks() throws Exception {
        int rows = 1_100;
        int dimension = 1_000;
        String header = new String(NpyHeader.write(rows, dimension), ISO_8859_1).replace("False", "True ");
        var file = ByteBuffer.allocate(header.length() + rows * dimension * Float.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        file.put(header.getBytes(ISO_8859_1));
        for (int i = 0; i < rows * dimension; i++) {
            file.putFloat((float) i);
        }
        assertThat(Reading.of(Files.write(folder.resolve("big.npy"), file.array()))
                        .rows()
                        .getLast())
                .startsWith("{\"key\":\"1099\",\"data\":{\"float32\":[1099.0,2199.0,")
                .endsWith(",1099999.0]}}");
    }

    @Test
    void otherShapesAndTypesAreExplained() throws Exception {
        assertThat(Reading.of(sample("one-vector.npy")).rows()).containsExactly(row("0", "1.0,2.0,3.0"));
        assertThatThrownBy(() -> Reading.of(sample("three-axes.npy"))).hasMessageContainingAll("(1, 2, 2)", "Reshape");
        assertThatThrownBy(() -> Reading.of(sample("strings.npy"))).hasMessageContaining("not plain numbers");
    }

    @Test
    void aFileCutAnywhereOrRunningOnIsRefused() throws Exception {
        byte[] whole = Files.readAllBytes(sample("float32.npy"));
        for (int length = 0; length <= whole.length + 1; length++) {
            byte[] bytes = Arrays.copyOf(whole, length);
            if (length != whole.length) {
                assertThatThrownBy(() -> Reading.of(bytes, "--format=npy")).isInstanceOf(BadFileException.class);
            }
        }
    }

    @Test
    void fvecsRowsAreCheckedOneByOne() throws Exception {
        byte[] bytes = HexFormat.of().parseHex("010000000000803f" + "010000000000c07f" + "0100000000000040");
        var rows = Reading.of(bytes, "--format=fvecs").rows();
        assertThat(rows).hasSize(3).startsWith(row("0", "1.0")).endsWith(row("2", "2.0"));
        assertThat(rows.get(1)).startsWith("row 1: the vector has 'NaN'");
        assertThatThrownBy(() -> Reading.of(Arrays.copyOf(bytes, 22), "--format=fvecs"))
                .hasMessageStartingWith("row 2: the file ends inside");
        assertThatThrownBy(() -> Reading.of("key,vector", "--format=fvecs")).hasMessageContaining("is not .fvecs");
    }

    @Test
    void keysComeFromAFileThatMustMatchInLength() throws Exception {
        Path keys = Files.writeString(folder.resolve("keys.txt"), "\uFEFFfirst\r\n{\"key\":\"b\",\"n\":1.50}\r\n\r\n");
        assertThat(Reading.of(sample("float32.npy"), "--keys-file=" + keys).rows())
                .containsExactly(row("first", "1.0,2.0,3.0"), row("b", "4.0,5.0,120.0", "\"n\":1.50"));
        Files.writeString(keys, "key\na\nb\n");
        assertThatThrownBy(() -> Reading.of(sample("float32.npy"), "--keys-file=" + keys))
                .hasMessageContaining("3 keys for 2 rows");
    }
}
