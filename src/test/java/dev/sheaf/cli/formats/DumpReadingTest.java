package dev.sheaf.cli.formats;

import static dev.sheaf.cli.formats.Reading.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What embedding services and vector databases answer. Single quotes stand for double ones. */
class DumpReadingTest {
    private static List<String> rows(String json, String... flags) throws IOException {
        return Reading.of(json.replace('\'', '"'), flags).rows();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'id':'a','vector':[0.5,2],'payload':{'g':{'n':null}},'shard_key':null}",
                "{'result':{'points':[{'id':'a','vector':{'text':[0.5,2]},'payload':{'g':{'n':null}}}]},'time':0.1}",
                "{'result':[{'id':'a','version':3,'score':0.9,'vector':[0.5,2],'payload':{'g':{'n':null}}}]}",
                "[[{'id':'a','vector':[0.5,2],'payload':{'g':{'n':null}}}],17]",
                "{'batch':{'ids':['a'],'vectors':[[0.5,2]],'payloads':[{'g':{'n':null}}]}}",
                "{'vectors':{'a':{'id':'a','values':[0.5,2],'metadata':{'g':{'n':null}}}},'namespace':''}",
                "{'matches':[{'id':'a','score':1,'values':[0.5,2],'metadata':{'g':{'n':null}}}],'results':[]}",
                "[['a',[0.5,2],{'g':{'n':null}}]]",
                "{'ids':['a'],'embeddings':[[0.5,2]],'metadatas':[{'g':{'n':null}}],'uris':null,'included':['x','y']}",
                "{'ids':[['a']],'embeddings':[[[0.5,2]]],'metadatas':[[{'g':{'n':null}}]],'distances':[[0.1]]}",
                "{'ids':'a','embeddings':[0.5,2],'documents':null,'metadatas':{'g':{'n':null}}}",
                "{'_id':'a','ada':[0.5,2],'gone':null,'nan':NaN,'g':{'n':null,'nan':NaN}}",
                "{'id':'a','embedding':'AAAAPwAAAEA=','metadata':'{\\'g\\':{\\'n\\':null}}'}",
                "{'a':{'emb':[0.5,2],'g':{'n':null}}}"
            })
    void everyLayoutGivesTheSameRow(String json) throws IOException {
        String expected = row("a", "0.5,2.0", "\"g\":{\"n\":null}");
        assertThat(rows(json)).containsExactly(expected);
        assertThat(rows(json, "--format=json")).containsExactly(expected);
    }

    @Test
    void openAiRepliesAreNumberedByInputAcrossReplies() throws IOException {
        String reply = "{'object':'list','data':[{'object':'embedding','index':1,'embedding':'AAAAPwAAAEA='},"
                + "{'object':'embedding','index':0,'embedding':[1,1]}],'model':'m','usage':{'total_tokens':2}}\n";
        assertThat(rows(reply + reply))
                .containsExactly(row("1", "0.5,2.0"), row("0", "1.0,1.0"), row("3", "0.5,2.0"), row("2", "1.0,1.0"));
    }

    @Test
    void aBatchIsKeyedByCustomIdAndItsFailuresAreBadRows() throws IOException {
        String batch = """
                {'id':'r1','custom_id':'a','response':{'body':{'data':[{'index':0,'embedding':[1]}]}},'error':null}
                {'id':'r2','custom_id':'b','response':{'status_code':400,'body':{'error':{'message':'Too long'}}}}
                {'id':'r3','custom_id':'c','response':{'body':{'data':[{'index':0,'embedding':[2]},{'index':1,'embedding':[3]}]}}}
                """;
        List<String> rows = rows(batch);
        assertThat(rows).hasSize(4).contains(row("a", "1.0"), row("c#0", "2.0"), row("c#1", "3.0"));
        assertThat(rows("[" + batch.strip().replace("\n", ",\n") + "]")).isEqualTo(rows);
        assertThat(rows.get(1)).contains("line 2", "'b'", "Too long");
        assertThat(rows(batch, "--key-field=id", "--vector-field=response.body.data[0].embedding"))
                .contains(row("r1", "1.0"), row("r3", "2.0"));
    }

    @Test
    void pathsLeadToNestedFieldsAndANameWithDotsComesFirst() throws IOException {
        assertThat(rows(
                        "{'doc':{'sku':7,'t':'x'},'out':[{'v':[1,2]}]}",
                        "--key-field=doc.sku",
                        "--vector-field=out.0.v"))
                .containsExactly(row("7", "1.0,2.0", "\"doc\":{\"t\":\"x\"}"));
        assertThat(rows("{'a.b':'k','a':{'b':1},'vector':[1]}", "--key-field=a.b"))
                .containsExactly(row("k", "1.0", "\"a\":{\"b\":1}"));
        assertThat(rows("{'id':1,'vector':{'t':[1],'i':[2]}}", "--vector-field=vector.i"))
                .containsExactly(row("1", "2.0"));
        assertThat(Reading.of("doc,out\n{'id': 'k'},\"{'v': [1, 2]}\"", "--key-field=doc.id", "--vector-field=out.v")
                        .rows())
                .containsExactly(row("k", "1.0,2.0"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {'id':1,'vector':{'t':[1],'i':[2]}}                 | 'vector.t' or 'vector.i'
            {'id':1,'title':[0.5,1],'body':[0.5,2]}             | 'title' or 'body'
            {'id':1,'embedding':null,'scores':[0.5,1]}          | no vector
            {'id':1,'tokens':[101,2054]}                        | no vector
            {'id':1,'embedding':'AAAAAAAA8D9mZmZmZmbmPw=='}     | little-endian float32
            {'id':1,'vector':[1],'size':Infinity}               | 'size' holds an infinite number
            {'id':{'0':null},'embedding':{'0':[1]}}             | no key
            {'doc_id':{'0':'x'},'embedding':{'0':[1]}}          | perhaps 'doc_id'
            {'ids':{'0':'x'},'vector':{'0':[1]}}                | perhaps 'ids'
            [[1,'text',[0.5,1]]]                                | --columns
            """)
    void aRowIsNeverGuessedAt(String json, String cause) throws IOException {
        assertThat(rows(json)).singleElement().asString().startsWith("line 1").contains(cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {'ids':['a'],'embeddings':null}                     | include=
            {'ids':['a'],'embeddings':'[[0.5 2. ]]'}            | tolist()
            {'ids':['a','b'],'embeddings':[[1]]}                | has 1 entries, but 'id' has 2
            {'t':{'1':'x'},'embedding':{'0':[1],'1':[2]}}       | list the same rows
            {'0':{'0':1,'1':2},'1':{'0':3,'1':4}}               | orient='split'
            """)
    void norIsADocument(String json, String cause) {
        assertThatThrownBy(() -> rows(json))
                .isInstanceOf(BadFileException.class)
                .hasMessageContaining(cause);
    }

    @Test
    void columnsTooLargeToHoldAreReadSideBySide() throws IOException {
        int count = 3_000;
        String text = "é😀".repeat(200);
        var ids = new StringJoiner(",", "'id':{", "}");
        var texts = new StringJoiner(",", "'body':{", "}");
        var vectors = new StringJoiner(",", "'embedding':{", "}");
        for (int i = 0; i < count; i++) {
            ids.add("'" + i + "':'k" + i + "'");
            texts.add("'" + i + "':'" + text + i + "'");
            vectors.add("'" + i + "':[" + i + ",0.5]");
        }
        assertThat(rows("{" + texts + "," + ids + "," + vectors + "}"))
                .isEqualTo(IntStream.range(0, count)
                        .mapToObj(i -> row("k" + i, i + ".0,0.5", "\"body\":\"" + text + i + "\""))
                        .toList());
    }
}
