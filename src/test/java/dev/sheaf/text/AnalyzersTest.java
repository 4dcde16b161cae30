package dev.sheaf.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Metadata;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AnalyzersTest {
    private static List<String> terms(Language language, String text) {
        var terms = new ArrayList<String>();
        Analyzers.analyze(language, text, (term, _, _) -> terms.add(term.utf8ToString()));
        return terms;
    }

    /** When this fails, stored postings no longer fit: Analyzers.VERSION must change along with the samples. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            ""|The Runner's shoes, XJ-900 (v2.5) & 漢字|the runner's shoes xj 900 v2.5 漢 字
            en|The runner's shoes were running quickly|runner shoe were run quickli
            fr|L'école et les chevaux nationaux|ecol cheval national
            es|Los gatos y las canciones rápidas|gat cancion rapid
            pt|Os corações e as casas bonitas|coraca casa bonit
            it|L'amico e le ragazze bellissime|amico ragazz bellissim
            de|Die Häuser und die größten Straßen|haus grosst strass
            nl|De fietsen en het lichamelijke werk|fiets licham werk
            zh|向量数据库支持全文检索。|向量 数据库 支持 全文 检索
            zh|向量資料庫支援全文檢索。|向量 資 料 庫 支援 全文 檢 索
            ja|関西国際空港で寿司を食べました。|関西 国際 空港 寿司 食べる
            ko|한국어 형태소 분석기를 사용합니다|한국 어 형태 소 분석 기 사용
            """)
    void theRecordedVersionYieldsTheseTerms(String code, String text, String expected) {
        assertThat(Analyzers.VERSION).isEqualTo("lucene-10.5.0/1");
        assertThat(terms(Language.of(code), text)).containsExactly(expected.split(" "));
    }

    @ParameterizedTest
    @EnumSource
    void aLongTokenIsDroppedWholeAndItsNeighboursStay(Language language) {
        assertThat(terms(language, "x".repeat(255))).hasSize(1);
        for (int length : new int[] {256, 300, 1_030, 2_100}) {
            assertThat(terms(language, "x".repeat(length) + " xyz")).containsExactly("xyz");
        }
    }

    @Test
    void aTokenIsMeasuredInBytes() {
        assertThat(terms(Language.NONE, "я".repeat(127) + " " + "я".repeat(128)))
                .containsExactly("я".repeat(127));
    }

    @Test
    void aFlagNamesAKeyAndPerhapsALanguage() {
        assertThat(TextKey.parse("body")).isEqualTo(new TextKey("body", Language.NONE));
        assertThat(TextKey.parse("dc:title:ja")).isEqualTo(new TextKey("dc:title", Language.JAPANESE));
        assertThat(TextKey.parse("dc:title:")).isEqualTo(new TextKey("dc:title", Language.NONE));
        assertThatThrownBy(() -> TextKey.parse("body:ru")).hasMessageContainingAll("'ru'", "en, fr");
    }

    private static List<List<String>> marks(Language language, String query, String json) {
        return new Highlighter(new TextKey("t", language), query)
                .mark(Metadata.parse("{\"t\":" + json + "}")).stream()
                        .map(Highlight::parts)
                        .toList();
    }

    @Test
    void highlightsFollowTheAnalyzer() {
        assertThat(marks(Language.ENGLISH, "the run", "[\"<b>Running</b> the 😀 runs\",7,\"walk\"]"))
                .containsExactly(List.of("<b>", "Running", "</b> the 😀 ", "runs", ""));
        assertThat(marks(Language.CHINESE, "資料庫", "\"向量資料庫很快\"")).containsExactly(List.of("向量", "資料庫", "很快"));
        assertThat(marks(Language.JAPANESE, "食べる", "\"ﾊﾟﾝを食べました\"")).containsExactly(List.of("ﾊﾟﾝを", "食べ", "ました"));
    }

    @Test
    void highlightsAreBoundedAndKeepAllTheText() {
        String text = "a b ".repeat(150);
        List<List<String>> marks = marks(Language.NONE, "a", "[\"" + text + "\",\"a\"]");
        assertThat(marks).hasSize(1);
        assertThat(marks.getFirst()).hasSize(201);
        assertThat(String.join("", marks.getFirst())).isEqualTo(text);
    }
}
