package dev.sheaf.error;

import java.util.Locale;

/** Puts users' text into a message so that it cannot forge a log line, drive a terminal or run on for pages. */
public final class Quote {
    private static final int MOST_CODE_POINTS = 120;

    private Quote() {}

    /** Returns the text in single quotes, shortened, with control characters and lone surrogates escaped. */
    public static String text(String text) {
        var quoted = new StringBuilder("'");
        text.codePoints().limit(MOST_CODE_POINTS).forEach(codePoint -> append(quoted, codePoint));
        if (text.codePointCount(0, text.length()) > MOST_CODE_POINTS) {
            quoted.append("...");
        }
        return quoted.append('\'').toString();
    }

    /** Returns the number with thousands separators, whatever the machine's locale. */
    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    private static void append(StringBuilder quoted, int codePoint) {
        switch (Character.getType(codePoint)) {
            case Character.CONTROL, Character.SURROGATE, Character.LINE_SEPARATOR, Character.PARAGRAPH_SEPARATOR ->
                quoted.append(String.format(Locale.ROOT, "\\u%04x", codePoint));
            default -> quoted.appendCodePoint(codePoint);
        }
    }
}
