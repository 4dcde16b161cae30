package dev.sheaf.filter;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MetadataTest {
    private static Metadata parse(String json) {
        return Metadata.parse(json.replace('\'', '"'));
    }

    /** Each field as its path, a star if it is an array, and the number of its values. */
    private static String outline(String json, String... nonFilterable) {
        return MetadataFields.read(parse(json), List.of(nonFilterable)).filterable().stream()
                .map(field -> field.name()
                        + (field.isArray() ? "*" : "=")
                        + field.values().size())
                .collect(joining(" "));
    }

    private static String members(int count) {
        return IntStream.range(0, count).mapToObj(i -> "'k" + i + "':null").collect(joining(",", "{", "}"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {'loc':{'lines':{'from':3}},'owner':null}  | loc=0 loc.lines=0 loc.lines.from=1
            {'a':{},'b':[],'c':[null]}                 | a=0 b*0 c*0
            {'a':[{'b':1},{'b':[2,[3]]},{'c':null},4]} | a*1 a.b*3
            {'a.b':1,'a':{'b':2}}                      | a.b*2 a=0
            {'':{'':1}}                                | =0 .=1
            """)
    void nestedMembersAreNamedByPath(String json, String fields) {
        assertThat(outline(json)).isEqualTo(fields);
    }

    @Test
    void aNonFilterableKeyHidesWhatIsNestedUnderItAndNoMore() {
        assertThat(outline("{'a':'x','b':[1]}", "a", "b")).isEmpty();
        assertThat(outline("{'a':[{'b':{'c':1}}],'a.b':2,'c':{'a':3}}", "a")).isEqualTo("a=0 a.b=1 c=0 c.a=1");
        assertThat(outline("{'a':{'b':{'c':1},'d':2},'a.b':3}", "a.b")).isEqualTo("a=0 a.b=0 a.d=1");
    }

    @Test
    void depthLeavesAndPathsAreBounded() {
        assertThat(parse("{'a':".repeat(16) + "1" + "}".repeat(16)).fields()).hasSize(16);
        assertThatThrownBy(parse("{'a':".repeat(17) + "1" + "}".repeat(17))::fields)
                .hasMessageContaining("16 levels");
        assertThatThrownBy(parse("{'a':" + "[".repeat(16) + "]".repeat(16) + "}")::fields)
                .hasMessageContaining("16 levels");

        assertThat(outline("{'a':{'b':" + members(1_000) + "}}")).isEqualTo("a=0 a.b=0");
        assertThatThrownBy(() -> outline("{'a':[" + members(500) + "," + members(501) + "]}", "a"))
                .hasMessageContaining("1,000 leaves");

        String name = "n".repeat(1_022);
        assertThat(parse("{'" + name + "':{'a':1}}").fields()).hasSize(2);
        assertThatThrownBy(parse("{'" + name + "':{'ab':1}}")::fields).hasMessageContaining("1,024 characters");
    }

    @Test
    void flatMetadataMeetsNoneOfThoseBounds() {
        assertThat(outline(members(5_000).replace("null", "1"))).endsWith("k4999=1");
        assertThat(outline("{'" + "n".repeat(5_000) + "':[" + "1,".repeat(5_000) + "1]}"))
                .endsWith("n*5001");
    }

    @Test
    void aRepeatedNameIsRefusedAtAnyDepth() {
        assertThatThrownBy(parse("{'a':[{'b':null,'b':1}]}")::fields).hasMessageContaining("'a.b' appears twice");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {'a':1.50,'b':2,'c':[1e2,{'d':-0.0}]} | {'b':3.0,'e':1E+1}           | {'a':1.50,'b':3.0,'c':[1e2,{'d':-0.0}],'e':1E+1}
            {'a':1,'b':null}                      | {'a':null,'c':null}          | {'b':null}
            {'a':{'b':1,'c':2}}                   | {'a':{'b':null,'d':{'e':3}}} | {'a':{'c':2,'d':{'e':3}}}
            {'a':[1],'b':{'c':1}}                 | {'a':{'x':null},'b':'null'}  | {'a':{},'b':'null'}
            {'a':[{'b':1}]}                       | {'a':[{'c':null},null]}      | {'a':[{'c':null},null]}
            {'a':{'b':1}}                         | {'a.b':2,'a':{}}             | {'a':{'b':1},'a.b':2}
            """)
    void aMergePatchFollowsTheRfc(String target, String patch, String result) {
        assertThat(parse(target).mergePatch(parse(patch))).hasToString(result.replace('\'', '"'));
    }

    @Test
    void aMergePatchKeepsTheBytesOfText() {
        String text = "\\u0001\\n\\\"\\\\/\u007f\u00e9\u2028\ud83d\ude00".repeat(2_000);
        Metadata target = parse("{'" + text + "':['" + text + "']}");

        assertThat(target.mergePatch(Metadata.EMPTY)).isEqualTo(target);
    }

    @Test
    void aBadMergePatchIsRefused() {
        assertThatThrownBy(() -> Metadata.EMPTY.mergePatch(parse("[1]"))).hasMessageContaining("is an array");
        assertThatThrownBy(() -> Metadata.EMPTY.mergePatch(parse("{'a':1,'a':null}")))
                .hasMessageContaining("twice");
        assertThatThrownBy(() -> Metadata.EMPTY.mergePatch(parse("{'a':".repeat(500) + "1" + "}".repeat(500))))
                .hasMessageContaining("16 levels");
    }
}
