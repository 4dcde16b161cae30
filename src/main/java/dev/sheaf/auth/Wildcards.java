package dev.sheaf.auth;

/** Patterns in which {@code *} is any run of characters and {@code ?} is any one. */
final class Wildcards {
    private Wildcards() {}

    /**
     * Only the latest star is ever retried, so the cost is at most the pattern's length plus the square of the text's,
     * however many stars there are.
     */
    static boolean matches(String pattern, String text) {
        int inPattern = 0;
        int inText = 0;
        int afterStar = -1;
        int starEnd = 0;
        while (inText < text.length()) {
            boolean more = inPattern < pattern.length();
            if (more && pattern.charAt(inPattern) == '*') {
                afterStar = ++inPattern;
                starEnd = inText;
            } else if (more && (pattern.charAt(inPattern) == '?' || pattern.charAt(inPattern) == text.charAt(inText))) {
                inPattern++;
                inText++;
            } else if (afterStar >= 0) {
                inPattern = afterStar;
                inText = ++starEnd;
            } else {
                return false;
            }
        }
        while (inPattern < pattern.length() && pattern.charAt(inPattern) == '*') {
            inPattern++;
        }
        return inPattern == pattern.length();
    }
}
