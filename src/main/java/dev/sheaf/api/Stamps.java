package dev.sheaf.api;

import io.vertx.core.http.HttpHeaders;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HexFormat;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;

/** The request id and the date that go on every response. */
final class Stamps {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    private record Second(long epochSecond, CharSequence httpDate) {}

    private static volatile Second current = new Second(0, "");

    private Stamps() {}

    /** 24 hex digits: the time in seconds, so that ids sort roughly by age, then 64 random bits. */
    static String newRequestId() {
        return HEX.toHexDigits((int) (System.currentTimeMillis() / 1000))
                + HEX.toHexDigits(ThreadLocalRandom.current().nextLong());
    }

    static CharSequence date() {
        long now = System.currentTimeMillis() / 1000;
        Second second = current;
        if (second.epochSecond() != now) {
            second = new Second(now, HttpHeaders.createOptimized(HTTP_DATE.format(Instant.ofEpochSecond(now))));
            current = second;
        }
        return second.httpDate();
    }
}
