package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JsonReadingTest {
    private static final String GOOD = row("a", "1.0");

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {"key":"b","vector":[1,NaN],"x":[[1]]}               | 'NaN' at position 1
            {"key":"b","vector":[[1],[2]]}                       | '[' at position 0
            {"key":"b","vector":[]}                              | the vector is empty
            {"key":"b","data":{"float64":[1]}}                   | neither
            {"key":"b","vector":[1],"embedding":[2]}             | --vector-field
            {"key":"b"}                                          | no vector
            {"vector":[1]}                                       | no key
            {"key":1.5,"vector":[1]}                             | neither text nor a whole number
            {"key":"\\ud800","vector":[1]}                       | surrogate
            {"key":"b","vector":[1],"metadata":{"t":"\\ud800"}}  | surrogate
            {"key":"b","vector":[1],"metadata":[1]}              | not a JSON object
            {"key":"b","vector":[1],"t":1,"metadata":{"t":2}}    | 't' appears twice
            "b"                                                  | is not a row
            """)
    void aBadRowIsNamedAndSpoilsNoOther(String bad, String cause) throws IOException {
        for (String text : List.of(GOOD + "\n" + bad + "\n" + GOOD, "[" + GOOD + ",\n" + bad + ",\n" + GOOD + "]")) {
            var rows = Reading.of(text).rows();
            assertThat(rows).hasSize(3).startsWith(GOOD).endsWith(GOOD);
            assertThat(rows.get(1)).startsWith("line 2: ").contains(cause);
        }
    }

    @Test
    void brokenSyntaxCostsOneLineOfJsonLinesButEndsADocument() throws IOException {
        var rows = Reading.of(GOOD + "\n{\"key\":\"b\",\"vector\":[1,\n{'key':1}\n" + GOOD)
                .rows();
        assertThat(rows).hasSize(4).endsWith(GOOD);
        assertThat(rows.get(1)).startsWith("line 2: the JSON ends before it is complete");
        assertThat(rows.get(2)).startsWith("line 3: the JSON is not valid at column 2");
        assertThatThrownBy(() -> Reading.of("[" + GOOD + ",\n" + GOOD))
                .hasMessageStartingWith("line 2: the JSON ends before it is complete");
    }

    @Test
    void bareArraysAreNumberedAndABadOneKeepsItsNumber() throws IOException {
        for (String text : List.of("[[1,2],[null],[3,4]]", "[1,2]\n[1,\n[3,4]\n")) {
            assertThat(Reading.of(text).rows())
                    .hasSize(3)
                    .startsWith(row("0", "1.0,2.0"))
                    .endsWith(row("2", "3.0,4.0"));
        }
    }

    @Test
    void theBestNamedFieldIsTheKeyAndTheOthersAreMetadata() throws IOException {
        assertThat(Reading.of("{\"id\":7,\"data\":\"some text\",\"key\":\"a\",\"values\":[1]}")
                        .rows())
                .containsExactly(row("a", "1.0", "\"id\":7,\"data\":\"some text\""));
    }

    @Test
    void deepNestingIsRefusedWithoutOverflowingTheStack() {
        assertThatThrownBy(() -> Reading.of("[".repeat(100_000))).hasMessageContaining("nesting depth");
    }
}
