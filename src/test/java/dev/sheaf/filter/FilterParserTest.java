package dev.sheaf.filter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import java.math.BigDecimal;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilterParserTest {
    private static final FilterLimits LIMITS = new FilterLimits(200, 4, 2, true);

    private static Filter parse(String json) {
        return FilterParser.parse(json.replace('\'', '"'), LIMITS);
    }

    private static Filter equal(String field, Scalar... values) {
        return new Filter.AnyOf(field, List.of(values));
    }

    @Test
    void everyOperatorHasItsTree() {
        var x = new Scalar.Text("x");
        var one = new Scalar.Decimal(BigDecimal.ONE);
        var from = new Filter.Bound(BigDecimal.ONE, true);
        var past = new Filter.Bound(BigDecimal.ONE, false);

        assertThat(parse("{}")).isEqualTo(Filter.EVERYTHING);
        assertThat(parse("{'a':'x'}")).isEqualTo(parse("{'a':{'$eq':'x'}}")).isEqualTo(equal("a", x));
        assertThat(parse("{'a':{'$ne':1.00}}")).isEqualTo(new Filter.Not(equal("a", one)));
        assertThat(parse("{'a':{'$in':['x',1]}}")).isEqualTo(equal("a", x, one));
        assertThat(parse("{'a':{'$nin':[true]}}")).isEqualTo(new Filter.Not(equal("a", new Scalar.Flag(true))));
        assertThat(parse("{'a':{'$exists':true}}")).isEqualTo(new Filter.Exists("a"));
        assertThat(parse("{'a':{'$exists':false}}")).isEqualTo(new Filter.Not(new Filter.Exists("a")));
        assertThat(parse("{'a':{'$startsWith':'x'}}")).isEqualTo(new Filter.StartsWith("a", "x"));
        assertThat(parse("{'a':{'$gt':1,'$gte':1,'$lt':1,'$lte':1}}"))
                .isEqualTo(new Filter.All(List.of(
                        new Filter.Range("a", past, null),
                        new Filter.Range("a", from, null),
                        new Filter.Range("a", null, past),
                        new Filter.Range("a", null, from))));
        assertThat(parse("{'a':'x','b':1}"))
                .isEqualTo(parse("{'$and':[{'a':'x'},{'b':1}]}"))
                .isEqualTo(new Filter.All(List.of(equal("a", x), equal("b", one))));
        assertThat(parse("{'$or':[{'$a':{'$eq':'x'}}]}")).isEqualTo(new Filter.Any(List.of(equal("$a", x))));
    }

    @Test
    void aDateIsABoundInSecondsOnItsOwnField() {
        Filter filter = parse("{'a.b':{'$lte':'1970-01-01T01:01+01:00'}}");

        assertThat(filter)
                .isEqualTo(Filter.Range.ofDates("a.b", null, new Filter.Bound(new BigDecimal("60.000000000"), true)));
        assertThat(Filter.fieldsOf(filter)).containsExactly("a.b");
        assertThatThrownBy(() -> parse("{'\\udc00dates of a':{'$lt':1}}")).hasMessageContaining("surrogate");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            []                                         | must be an object
            {'a':null}                                 | but is null
            {'a':['x']}                                | but is an array
            {'a':{}}                                   | has no operator
            {'a':{'$regex':'x'}}                       | '$regex' on 'a' is not an operator
            {'$not':[{'a':1}]}                         | is not $and, $or or a field
            {'a':{'$gt':'1'}}                          | must be a number, but is a string
            {'a':{'$gt':'yesterday'}}                  | such as 2024-03-01, 2024-03-01T09:30
            {'a':{'$gt':true}}                         | must be a number or a date, but is a boolean
            {'a':{'$gt':'2024-03-01','$lt':2025}}      | a date as one bound and a number as another
            {'a':{'$nin':[1,null]}}                    | test for it with $exists
            {'a':{'b':1}}                              | Name a nested field by its path
            {'a':{'$exists':1}}                        | must be true or false
            {'a':{'$in':[]}}                           | empty array
            {'$and':{}}                                | must be an array of filters
            {'a':1e99999999999}                        | out of range
            {'a':'\\ud800'}                            | half of a surrogate pair
            {'a':                                      | not valid JSON
            {'a':{'$in':[1,2,3,4,5]}}                  | 5 conditions, and the limit is 4
            {'a':{'$in':[1,2,3,4,5,6]},'$or':[{'b':{'$nin':[1,2],'$gt':0}},{}]} | 10 conditions, and the limit is 4
            {'$or':[{'$and':[{'$or':[{'a':1}]}]}]}     | 3 levels of $and and $or, and the limit is 2
            """)
    void aRefusalNamesItsCause(String json, String cause) {
        assertThatThrownBy(() -> parse(json))
                .isInstanceOf(SheafException.class)
                .hasMessageStartingWith("Invalid filter")
                .hasMessageContaining(cause);
    }

    @Test
    void theSizeLimitIsOnCompactUtf8() {
        String escaped = "\\u00e9".repeat(96);

        assertThat(parse("{ 'a' : '" + escaped + "' }")).isEqualTo(equal("a", new Scalar.Text("é".repeat(96))));
        assertThatThrownBy(() -> parse("{'a':'x" + escaped + "'}")).hasMessageContaining("201 bytes");
    }
}
