package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Text with no header, and files that hold no vectors in any form that is read. */
class PlainTextReadingTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "5.0e-01 -2.0e+00\n3.0e+00 2.5e-01\n",
                "# made today\n0.5,-2\n3,0.25\n# the end\n",
                "   0.5\t-2\r\n\r\n   3\t0.25",
                "sep=,\n\"0.5\",\"-2\"\n,\n\"3\",\"0.25\"\n",
                "0,5;-2\n3;0,25\n",
                "0,1\n0.5,-2\n3,0.25\n",
                "0\n\"[0.5, -2]\"\n\"[3, 0.25]\"\n",
                "\"[0.5, -2]\"\n\"[3, 0.25]\"\n",
                "v0,v1\n0.5,-2\n3,0.25\n",
                ",0,1\n0,0.5,-2\n1,3,0.25\n",
                "[{\"0\":0.5,\"1\":-2},{\"0\":3,\"1\":0.25}]"
            })
    void aBareMatrixHasRowNumbersAsKeys(String text) throws IOException {
        assertThat(Reading.of(text).rows()).containsExactly(row("0", "0.5,-2.0"), row("1", "3.0,0.25"));
    }

    @Test
    void anyWordMayHaveAVector() throws IOException {
        List<String> words = List.of("the", ",", "#", "1990", "nan", ". . .", "\u00a0");
        String lines = words.stream().map(word -> word + " 0.5 -2 \n").collect(joining());
        List<String> expected =
                words.stream().map(word -> row(word, "0.5,-2.0")).toList();
        assertThat(Reading.of(lines).rows()).isEqualTo(expected);
        assertThat(Reading.of("7 2\n" + lines).rows()).isEqualTo(expected);
        assertThatThrownBy(() -> Reading.of("8 2\n" + lines)).hasMessageContaining("announces 8 vectors");
        assertThat(Reading.of("a 0.5 1.5\nb 0.5 0.5 1.5\nc 0.5\n").rows())
                .hasSize(3)
                .filteredOn(row -> row.contains("a key and 2 numbers"))
                .hasSize(2);
    }

    @Test
    void theFirstNumberNeverEndsUpInTheKey() throws IOException {
        assertThat(Reading.of("cat\t0.5,1.5,2.5\n").rows()).containsExactly(row("cat", "0.5,1.5,2.5"));
        assertThatThrownBy(() -> Reading.of("cat 0.5,1.5,2.5\n")).isInstanceOf(BadFileException.class);
        assertThatThrownBy(() -> Reading.of("text,embedding\ncat,0.5 1.5\n"))
                .hasMessageContaining("names no key column");
    }

    @Test
    void aFirstColumnOfWholeNumbersNeedsAFlag() throws IOException {
        String table = "7,0.5,3.0\n8,0.25,1.0\n";
        assertThatThrownBy(() -> Reading.of(table)).hasMessageContainingAll("--key-field 0", "--number-rows");
        assertThat(Reading.of(table, "--key-field=0").rows()).startsWith(row("7", "0.5,3.0"));
        assertThat(Reading.of(table, "--number-rows").rows()).startsWith(row("0", "7.0,0.5,3.0"));
    }

    @Test
    void columnsWithNoHeaderCanBeNamed() throws IOException {
        String table = "a,Alien,\"[0.5,2]\"\n";
        assertThatThrownBy(() -> Reading.of(table)).hasMessageContaining("--columns");
        assertThat(Reading.of(table, "--columns=id,title,vector").rows())
                .containsExactly(row("a", "0.5,2.0", "\"title\":\"Alien\""));
        assertThat(Reading.of("\"Alien, 3\",0.5,2.5\n").rows()).containsExactly(row("Alien, 3", "0.5,2.5"));
        assertThat(Reading.of("a,\"[0.5,2]\"\n").rows()).containsExactly(row("a", "0.5,2.0"));
    }

    @Test
    void aColumnThatFillsLateStillGetsItsType() throws IOException {
        assertThat(Reading.of("key,vector,year\n" + "a,1,\n".repeat(1_001) + "b,1,1999\n")
                        .rows())
                .endsWith(row("b", "1.0", "\"year\":1999"));
    }

    @Test
    void pythonThatCannotBeReadIsReportedAndNeverRun() throws IOException {
        String table = "key,vector,tags\na,1,\"['x', __import__('os')]\"\nb,1,['x' ... 'y']\n";
        assertThat(Reading.of(table).rows()).hasSize(2).allMatch(row -> row.contains("--text-columns"));
        assertThat(Reading.of("key,vector,t\na,1,[draft]\nb,1,NaN\n", "--text-columns=t")
                        .rows())
                .endsWith(row("b", "1.0", "\"t\":\"NaN\""));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            800495120000                     | a Python pickle
            286470300a                       | a Python pickle
            4152524f57310000                 | read_feather
            53514c69746520666f726d6174203300 | SQLite
            3a000000000000007b2265223a       | safetensors
            3120320a61200000003f00000040     | word2vec
            425a6839314159265359             | bzcat
            0000003f000080bf0102030405060708 | binary data
            """)
    void otherKindsOfFileAreNamed(String hex, String name) {
        assertThatThrownBy(() -> Reading.of(HexFormat.of().parseHex(hex)))
                .hasMessageContaining(name)
                .hasMessageNotContaining("--encoding");
    }
}
