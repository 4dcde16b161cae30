package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvReadingTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "[0.5, -2]",
                "0.5,-2",
                "[ 5.e-01 -2.e+00]",
                "{0.5,-2}",
                "(0.5, -2)",
                "0,5; -2",
                "０.５，−２",
                "[0.5\n -2]",
                "{\"\"float32\"\": [0.5, -2]}"
            })
    void aVectorMayBeWrittenInManyWays(String cell) throws IOException {
        assertThat(Reading.of("key,vector\na,\"" + cell + "\"\n").rows()).containsExactly(row("a", "0.5,-2.0"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            b,"[1 2 ... 9]",1     | printed with '...'
            b,"[1,2",1            | no closing bracket
            b,[1,2],1             | cell 4 holds '1'
            b,"1,,2",1            | '' at position 1
            b,"0,1 0,2",1         | '1 0' at position 1
            b,1f 2,1              | '1f' at position 0
            b,1e39 2,1            | not a finite float32
            b,,1                  | the vector is empty
            ,1 2,1                | the key is empty
            b,1 2                 | 2 of the header's 3 cells
            b,1 2,n/a             | 'price' holds numbers, but 'n/a' is not one
            b,1 2,"1,234"         | thousands separator
            ```                   | code fence
            """)
    void aBadRowIsNamedAndSpoilsNoOther(String line, String cause) throws IOException {
        var rows = Reading.of("Films\r\nkey,vector,price\r\n\"a\n\",1 2,1\n" + line + "\nc,1 2,3\n")
                .rows();
        assertThat(rows).hasSize(3).endsWith(row("c", "1.0,2.0", "\"price\":3"));
        assertThat(rows.get(1)).startsWith("line 5: ").contains(cause);
    }

    @Test
    void anOpenQuoteCannotSwallowTheRowsAfterIt() {
        assertThatThrownBy(() -> Reading.of("key,vector,title\na,1,x\nb,2,\"open\nc,3,y\n"))
                .hasMessageStartingWith("line 3: a double quote opens a cell");
        assertThatThrownBy(() -> Reading.of("key,vector,title\na,1,x\nb,2,\"say \"hi\"\"\n"))
                .hasMessageStartingWith("line 3: a quoted cell goes on");
    }

    @Test
    void aColumnHasOneTypeAndTheUserIsToldWhich() throws IOException {
        var reading = Reading.of("""
                key,vector,title,zip,serial,tags,cost
                1,1,1984,90210,9007199254740993,"[""x""]",$5
                2,1,Dune,02134,,[],$6
                3,1,Up,10001,1.50,,
                """);
        assertThat(reading.rows().getFirst())
                .isEqualTo(
                        row(
                                "1",
                                "1.0",
                                "\"title\":\"1984\",\"zip\":\"90210\",\"serial\":9007199254740993,\"tags\":[\"x\"],\"cost\":\"$5\""));
        assertThat(reading.rows().getLast())
                .isEqualTo(row("3", "1.0", "\"title\":\"Up\",\"zip\":\"10001\",\"serial\":1.50"));
        assertThat(String.join("\n", reading.notes()))
                .contains("'title' (text), 'zip' (text), 'serial' (number), 'tags' (list)", "amounts such as '$5'");
    }

    @Test
    void anAmbiguousCommaNeedsAFlag() throws IOException {
        String table = "key;vector;price\na;1;1,234\n";
        assertThat(Reading.of(table).rows().getFirst()).contains("line 2", "--decimal-comma");
        assertThat(Reading.of(table, "--decimal-comma").rows()).containsExactly(row("a", "1.0", "\"price\":1.234"));
        assertThat(Reading.of(table, "--text-columns", "price").rows())
                .containsExactly(row("a", "1.0", "\"price\":\"1,234\""));
        assertThat(Reading.of("key;vector;price\na;1;2,5\nb;1;1.234\n").rows().getLast())
                .contains("line 3", "thousands separator");
    }

    @Test
    void aRowOfTotalsIsNotAVector() throws IOException {
        assertThat(Reading.of("key,v0,v1\na,1,2\nb,3,4\nTotal,4,6\n").rows().getLast())
                .contains("line 4", "sum of the rows above");
        assertThat(Reading.of("key,v0,v1\na,1,2\ntotal,9,9\n").rows()).endsWith(row("total", "9.0,9.0"));
    }

    @Test
    void fieldNamesKeepTheirCaseUnlessTheWholeHeaderIsCapitalised() throws IOException {
        assertThat(Reading.of("ID,vector,URL\na,1,x\n").rows()).containsExactly(row("a", "1.0", "\"URL\":\"x\""));
        assertThat(Reading.of("Id,Vector,Genre\na,1,x\n").rows()).containsExactly(row("a", "1.0", "\"genre\":\"x\""));
        assertThat(Reading.of("Id,Vector,Genre\na,1,x\n", "--keep-header-case").rows())
                .containsExactly(row("a", "1.0", "\"Genre\":\"x\""));
    }

    @Test
    void columnsCanBeNamedIgnoredOrAbsent() throws IOException {
        String table = "sku,emb,notes\nx,1 2,long\n";
        assertThatThrownBy(() -> Reading.of(table)).hasMessageContainingAll("'sku,emb,notes'", "--key-field");
        assertThat(Reading.of(table, "--key-field=sku", "--vector-field=emb", "--ignore-fields=notes")
                        .rows())
                .containsExactly(row("x", "1.0,2.0"));
        assertThat(Reading.of("0,1\n5,6\n", "--number-rows", "--key-prefix=p").rows())
                .containsExactly(row("p0", "5.0,6.0"));
        assertThatThrownBy(() -> Reading.of("key,vector,a,a\n")).hasMessageContaining("two columns are named 'a'");
    }

    @Test
    void twoColumnsOfVectorsAreNamed() {
        assertThatThrownBy(() -> Reading.of("id,title_vector,body_vector\na,[0.5 1],[0.5 2]"))
                .hasMessageContainingAll("'title_vector' or 'body_vector'", "--vector-field");
    }

    @Test
    void listsWithoutQuotesStayTextAndThatIsSaid() throws IOException {
        Reading reading = Reading.of("id,vector,tags\na,[1],\"[x y, z]\"");
        assertThat(reading.rows()).containsExactly(row("a", "1.0", "\"tags\":\"[x y, z]\""));
        assertThat(reading.notes()).anyMatch(note -> note.contains("'tags'") && note.contains("stay text"));
    }

    @ParameterizedTest
    @CsvSource({"31/01/2024, true", "1.3.2024 09:30, true", "2024/01/31, true", "31 Jan 2024, true", "2024-01-31, false"
    })
    void datesThatNoRangeMatchesArePointedOut(String date, boolean noted) throws IOException {
        assertThat(Reading.of("id,vector,at\na,[1]," + date).notes().toString().contains("'at' holds dates"))
                .isEqualTo(noted);
    }
}
