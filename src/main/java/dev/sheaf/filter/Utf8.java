package dev.sheaf.filter;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;

/** Sheaf stores and measures all text as UTF-8. */
public final class Utf8 {
    private Utf8() {}

    /** Returns the encoded length of well-formed text. */
    public static int length(String text) {
        int bytes = text.length();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= 0x80) {
                bytes += c < 0x800 || Character.isSurrogate(c) ? 1 : 2;
            }
        }
        return bytes;
    }

    /** Refuses half of a surrogate pair: UTF-8 cannot hold it, so it would not come back as written. */
    public static String requireWellFormed(String text) {
        for (int i = 0; i < text.length(); ) {
            int codePoint = text.codePointAt(i);
            if (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE) {
                throw SheafException.invalid("the text " + Quote.text(text)
                        + " holds half of a surrogate pair. Cut text between characters, not inside one.");
            }
            i += Character.charCount(codePoint);
        }
        return text;
    }
}
