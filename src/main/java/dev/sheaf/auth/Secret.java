package dev.sheaf.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;

/** The secret half of a key. It never prints itself, so it cannot slip into a log or a message. */
public final class Secret {
    private final String text;
    private final byte[] bytes;

    public Secret(String text) {
        this.text = text;
        this.bytes = text.getBytes(UTF_8);
    }

    /** For deriving signing keys, and for showing a new key to its holder. */
    public String reveal() {
        return text;
    }

    /** Compares in a time that depends on the candidate's length alone. */
    public boolean matches(String candidate) {
        return MessageDigest.isEqual(candidate.getBytes(UTF_8), bytes);
    }

    @Override
    public String toString() {
        return "(secret)";
    }
}
