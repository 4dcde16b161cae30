package dev.sheaf.api.oss;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.VectorIndex;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A request that is authenticated, permitted and true to its schema.
 *
 * @param region the one that the caller signed for; any is accepted, and replies repeat it
 * @param body empty if the operation has no schema
 * @param existingBucket null when buckets are listed or created
 */
record OssRequest(
        ApiContext api,
        Exchange exchange,
        OssTarget target,
        Caller caller,
        String region,
        ByteBuffer bytes,
        RequestBody body,
        @Nullable Bucket existingBucket) {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern(
                    "uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    Bucket bucket() {
        return Objects.requireNonNull(existingBucket);
    }

    VectorIndex index() {
        return bucket().index(exchange.index());
    }

    String arn(String bucketName) {
        return "acs:ossvector:" + region + ":" + api.authenticator().owner().accountId() + ":" + bucketName;
    }

    static String time(Instant instant) {
        return TIME.format(instant);
    }
}
