package dev.sheaf.api.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;

/** The one spelling of a URL's part that signatures are computed over: all but {@code A-Za-z0-9-._~} is escaped. */
public final class PercentEncoding {
    private static final HexFormat UPPER_HEX = HexFormat.of().withUpperCase();

    private PercentEncoding() {}

    public static String encode(String text) {
        int plain = 0;
        while (plain < text.length() && isUnreserved(text.charAt(plain))) {
            plain++;
        }
        if (plain == text.length()) {
            return text;
        }
        var encoded = new StringBuilder();
        for (byte unit : text.getBytes(UTF_8)) {
            if (isUnreserved(unit)) {
                encoded.append((char) unit);
            } else {
                encoded.append('%').append(UPPER_HEX.toHexDigits(unit));
            }
        }
        return encoded.toString();
    }

    private static boolean isUnreserved(int c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || "-._~".indexOf(c) >= 0;
    }
}
