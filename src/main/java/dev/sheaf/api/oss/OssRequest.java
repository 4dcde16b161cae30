package dev.sheaf.api.oss;

import dev.sheaf.api.Exchange;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An authenticated request.
 *
 * @param region the one that the caller signed for; any is accepted, and replies repeat it
 * @param existingBucket null when buckets are listed or created
 */
record OssRequest(
        Exchange exchange,
        OssTarget target,
        Caller caller,
        String region,
        String accountId,
        @Nullable Bucket existingBucket) {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    Bucket bucket() {
        return Objects.requireNonNull(existingBucket);
    }

    String arn(String bucketName) {
        return "acs:ossvector:" + region + ":" + accountId + ":" + bucketName;
    }

    static String time(Instant instant) {
        return TIME.format(instant);
    }
}
