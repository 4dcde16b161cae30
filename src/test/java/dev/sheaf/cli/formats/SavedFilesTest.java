package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static dev.sheaf.cli.formats.Reading.sample;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The same two films, as different programs and people save them. */
class SavedFilesTest {
    private static final List<String> FILMS = List.of(
            row("a", "0.5,-1.0,2.0", "\"title\":\"Café crème\",\"price\":12.50,\"seen\":true"),
            row("b", "3.0,4.0,0.25", "\"title\":\"Zoë\",\"price\":7,\"seen\":false"));

    @ParameterizedTest
    @ValueSource(
            strings = {
                "clean.csv",
                "bom-crlf.csv",
                "excel-unicode.txt",
                "old-mac.csv",
                "decimal-comma.csv",
                "capitals.csv",
                "title-and-blanks.csv",
                "column-per-dimension.csv",
                "powershell.jsonl",
                "unmarked-utf-16.jsonl",
                "array.jsonl",
                "commented.json",
                "api-request.json",
                "flat.ndjson"
            })
    void everyWayOfSavingGivesTheSameRows(String name) throws Exception {
        assertThat(Reading.of(sample(name)).rows()).isEqualTo(FILMS);
    }

    @ParameterizedTest
    @ValueSource(strings = {"bom-crlf.csv", "powershell.jsonl", "array.jsonl", "api-request.json"})
    void aPipeIsRecognisedByItsContent(String name) throws Exception {
        assertThat(Reading.of(Files.readAllBytes(sample(name))).rows()).isEqualTo(FILMS);
    }

    @Test
    void aCodePageIsNeverGuessed() throws Exception {
        assertThatThrownBy(() -> Reading.of(sample("windows-1252.csv")))
                .hasMessageContainingAll("line 2", "0xE9", "--encoding");
        assertThat(Reading.of(sample("windows-1252.csv"), "--encoding", "windows-1252")
                        .rows())
                .isEqualTo(FILMS);
        assertThat(Reading.of("key,vector\n電影,1\n".getBytes(Charset.forName("Big5")), "--encoding", "Big5")
                        .rows())
                .containsExactly(row("電影", "1.0"));
    }

    @Test
    void aStrayByteFarDownIsNamedByItsLine() {
        String text = "{\"key\":\"a\",\"vector\":[1]}\r\n".repeat(9_000) + "{\"key\":\"é\",\"vector\":[1]}\n";
        assertThatThrownBy(() -> Reading.of(text.getBytes(ISO_8859_1)))
                .hasMessageStartingWith("line 9001: the byte 0xE9");
    }

    @Test
    void gzipFilesAreReadToTheEndOfTheirLastPart() throws IOException {
        var joined = new ByteArrayOutputStream();
        for (String film : FILMS) {
            try (var part = new GZIPOutputStream(joined)) {
                part.write((film + "\n").getBytes(UTF_8));
            }
        }
        byte[] bytes = joined.toByteArray();
        // One byte at a time, as a slow pipe may deliver them.
        var trickle = new InputStream() {
            int position;

            @Override
            public int read() {
                return position < bytes.length ? Byte.toUnsignedInt(bytes[position++]) : -1;
            }

            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                return super.read(target, offset, Math.min(length, 1));
            }
        };
        assertThat(Reading.of(trickle, null).rows()).isEqualTo(FILMS);
        assertThatThrownBy(() -> Reading.of(Arrays.copyOf(bytes, bytes.length - 20)))
                .hasMessageContaining("cut short");
    }

    @Test
    void aWorkbookIsCalledWhatItIs() {
        assertThatThrownBy(() -> Reading.of("PK\3\4 and so on", "--format", "csv"))
                .hasMessageContaining("workbook");
    }
}
