package dev.sheaf.text;

import java.io.IOException;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.AnalyzerWrapper;
import org.apache.lucene.analysis.FilteringTokenFilter;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.analysis.tokenattributes.OffsetAttribute;
import org.apache.lucene.util.UnicodeUtil;
import org.apache.lucene.util.Unwrappable;

/** Drops a token of over 255 bytes whole. Left alone, Lucene would cut it into pieces, and each would match. */
final class LongTokenFilter extends FilteringTokenFilter {
    private static final int MOST_BYTES = 255;

    /** Where the dictionary tokenizers cut a word. The standard one is told to do the same. */
    private static final int CUT_CHARACTERS = 1_024;

    private final CharTermAttribute term = addAttribute(CharTermAttribute.class);
    private final OffsetAttribute offsets = addAttribute(OffsetAttribute.class);
    private int cutAt;

    private LongTokenFilter(TokenStream tokens) {
        super(tokens);
    }

    static Analyzer around(Analyzer analyzer) {
        if (analyzer instanceof StandardAnalyzer standard) {
            standard.setMaxTokenLength(CUT_CHARACTERS);
        }
        return new AnalyzerWrapper(Analyzer.GLOBAL_REUSE_STRATEGY) {
            @Override
            protected Analyzer getWrappedAnalyzer(String field) {
                return analyzer;
            }

            @Override
            protected TokenStreamComponents wrapComponents(String field, TokenStreamComponents components) {
                if (Unwrappable.unwrapAll(components.getTokenStream()) instanceof StandardTokenizer tokenizer) {
                    tokenizer.setMaxTokenLength(CUT_CHARACTERS);
                }
                return new TokenStreamComponents(
                        components.getSource(), new LongTokenFilter(components.getTokenStream()));
            }
        };
    }

    @Override
    protected boolean accept() {
        boolean isRestOfCutWord = offsets.startOffset() == cutAt;
        int writtenLength = offsets.endOffset() - offsets.startOffset();
        // A cut comes one character early rather than inside a surrogate pair.
        cutAt = writtenLength >= CUT_CHARACTERS - 1 ? offsets.endOffset() : -1;
        return !isRestOfCutWord
                && writtenLength <= MOST_BYTES
                && (term.length() <= MOST_BYTES / UnicodeUtil.MAX_UTF8_BYTES_PER_CHAR
                        || UnicodeUtil.calcUTF16toUTF8Length(term, 0, term.length()) <= MOST_BYTES);
    }

    @Override
    public void reset() throws IOException {
        super.reset();
        cutAt = -1;
    }
}
