package dev.sheaf.api.security;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** The time in a signed request, which both signature schemes write alike: {@code 20260102T030405Z}. */
public final class SignatureTime {
    /** How far a client's clock may be from the server's. */
    public static final Duration MOST_SKEW = Duration.ofMinutes(15);

    private SignatureTime() {}

    /** Returns null if the text is not such a time. */
    public static @Nullable Instant parse(String time) {
        if (time.length() != 16 || time.charAt(8) != 'T' || time.charAt(15) != 'Z') {
            return null;
        }
        try {
            int day = Integer.parseUnsignedInt(time, 0, 8, 10);
            int clock = Integer.parseUnsignedInt(time, 9, 15, 10);
            return LocalDateTime.of(
                            day / 10_000, day / 100 % 100, day % 100, clock / 10_000, clock / 100 % 100, clock % 100)
                    .toInstant(ZoneOffset.UTC);
        } catch (NumberFormatException | DateTimeException _) {
            return null;
        }
    }
}
