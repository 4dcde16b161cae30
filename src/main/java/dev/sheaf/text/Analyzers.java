package dev.sheaf.text;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.cn.smart.SmartChineseAnalyzer;
import org.apache.lucene.analysis.de.GermanAnalyzer;
import org.apache.lucene.analysis.en.EnglishAnalyzer;
import org.apache.lucene.analysis.es.SpanishAnalyzer;
import org.apache.lucene.analysis.fr.FrenchAnalyzer;
import org.apache.lucene.analysis.it.ItalianAnalyzer;
import org.apache.lucene.analysis.ja.JapaneseAnalyzer;
import org.apache.lucene.analysis.ko.KoreanAnalyzer;
import org.apache.lucene.analysis.nl.DutchAnalyzer;
import org.apache.lucene.analysis.pt.PortugueseAnalyzer;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.analysis.tokenattributes.OffsetAttribute;
import org.apache.lucene.analysis.tokenattributes.TermToBytesRefAttribute;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.Version;

/** Cuts text into terms with Lucene's analyzers. A language's dictionary is loaded when it is first used. */
public final class Analyzers {
    /**
     * Stored beside postings, which are rebuilt when it differs. Any release of Lucene may change a stemmer or a
     * dictionary, so each counts as a change. Raise the last number with any change of ours to what text yields.
     */
    public static final String VERSION = "lucene-" + Version.LATEST + "/1";

    private static final Map<Language, Analyzer> LOADED = new ConcurrentHashMap<>();

    /** Receives a text's tokens in order. */
    public interface Tokens {
        /**
         * Takes one token.
         *
         * @param term UTF-8, valid only during the call
         * @param start where the token lies in the text, up to {@code end}
         * @return whether to go on
         */
        boolean accept(BytesRef term, int start, int end);
    }

    private Analyzers() {}

    public static void analyze(Language language, String text, Tokens tokens) {
        try (TokenStream stream =
                LOADED.computeIfAbsent(language, Analyzers::create).tokenStream("", text)) {
            TermToBytesRefAttribute term = stream.getAttribute(TermToBytesRefAttribute.class);
            OffsetAttribute offsets = stream.getAttribute(OffsetAttribute.class);
            stream.reset();
            boolean wanted = true;
            while (wanted && stream.incrementToken()) {
                wanted = tokens.accept(term.getBytesRef(), offsets.startOffset(), offsets.endOffset());
            }
            stream.end();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A text's distinct terms in order, with how often each occurs. */
    public static Map<BytesRef, Integer> countTerms(Language language, String text) {
        var counts = new LinkedHashMap<BytesRef, Integer>();
        analyze(language, text, (term, _, _) -> {
            counts.merge(BytesRef.deepCopyOf(term), 1, Integer::sum);
            return true;
        });
        return counts;
    }

    private static Analyzer create(Language language) {
        return LongTokenFilter.around(
                switch (language) {
                    case NONE -> new StandardAnalyzer();
                    case ENGLISH -> new EnglishAnalyzer();
                    case FRENCH -> new FrenchAnalyzer();
                    case SPANISH -> new SpanishAnalyzer();
                    case PORTUGUESE -> new PortugueseAnalyzer();
                    case ITALIAN -> new ItalianAnalyzer();
                    case GERMAN -> new GermanAnalyzer();
                    case DUTCH -> new DutchAnalyzer();
                    case CHINESE -> new SmartChineseAnalyzer();
                    case JAPANESE -> new JapaneseAnalyzer();
                    case KOREAN -> new KoreanAnalyzer();
                });
    }
}
