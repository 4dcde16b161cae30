package dev.sheaf.api.pipeline;

import io.vertx.core.http.HttpHeaders;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** The Date header, formatted once a second. */
final class HttpDate {
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .withZone(ZoneOffset.UTC);

    private record Second(long epochSecond, CharSequence httpDate) {}

    private static volatile Second current = new Second(0, "");

    private HttpDate() {}

    static CharSequence now() {
        long now = System.currentTimeMillis() / 1000;
        Second second = current;
        if (second.epochSecond() != now) {
            second = new Second(now, HttpHeaders.createOptimized(HTTP_DATE.format(Instant.ofEpochSecond(now))));
            current = second;
        }
        return second.httpDate();
    }
}
