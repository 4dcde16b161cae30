package dev.sheaf.api.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.zip.CRC32C;

/**
 * The {@code nextToken} of a listing: a version byte, the last name of the page and a checksum, in URL-safe base64. It
 * needs no state, so it outlives restarts and deletes, and it is as long as the name makes it. For vectors, the
 * checksum also covers the prefix, so that a token cannot skip keys of another listing.
 */
public final class PageTokens {
    private static final byte VERSION = 1;
    private static final int OVERHEAD = 1 + Integer.BYTES;

    private PageTokens() {}

    public static String after(String lastName) {
        return after(lastName, "");
    }

    static String after(String lastName, String prefix) {
        byte[] name = lastName.getBytes(UTF_8);
        ByteBuffer token =
                ByteBuffer.allocate(name.length + OVERHEAD).put(VERSION).put(name);
        token.putInt(checksum(token.array(), prefix));
        return Base64.getUrlEncoder().withoutPadding().encodeToString(token.array());
    }

    /** Returns the name to go on after, or "" for the empty token that asks for the first page. */
    public static String lastName(String token) {
        return lastName(token, "");
    }

    static String lastName(String token, String prefix) {
        if (token.isEmpty()) {
            return "";
        }
        byte[] bytes;
        try {
            bytes = Base64.getUrlDecoder().decode(token);
        } catch (IllegalArgumentException _) {
            throw notOurs(token);
        }
        if (bytes.length <= OVERHEAD
                || bytes[0] != VERSION
                || ByteBuffer.wrap(bytes).getInt(bytes.length - Integer.BYTES) != checksum(bytes, prefix)) {
            throw notOurs(token);
        }
        return new String(bytes, 1, bytes.length - OVERHEAD, UTF_8);
    }

    private static int checksum(byte[] token, String prefix) {
        var crc = new CRC32C();
        crc.update(token, 0, token.length - Integer.BYTES);
        crc.update(prefix.getBytes(UTF_8));
        return (int) crc.getValue();
    }

    private static SheafException notOurs(String token) {
        return SheafException.invalid(
                "nextToken " + Quote.text(token) + " did not come from this server, or is for another prefix."
                        + " Send the previous page's token unchanged, or leave it out to start from the beginning.");
    }
}
