package dev.sheaf.cli.client;

import dev.sheaf.error.Quote;
import java.util.Map;

/**
 * One call of the OSS API, before it is signed.
 *
 * @param bucket empty for the listing of buckets
 * @param query an empty value stands for a bare name, as in {@code ?putVectors}
 */
public record Request(String method, String bucket, Map<String, String> query, String body) {
    /** An operation on a bucket itself or on one of its settings, such as "policy". */
    public static Request onBucket(String method, String bucket, String setting, String body) {
        if (!bucket.matches("[A-Za-z0-9][A-Za-z0-9_-]*")) {
            // Anything else would change the meaning of the path: an empty name turns a call into ListVectorBuckets.
            throw new CommandException(
                    ExitCode.INVALID_INPUT,
                    Quote.text(bucket) + " cannot name a bucket. Use lower-case letters, digits and hyphens.");
        }
        return new Request(method, bucket, setting.isEmpty() ? Map.of() : Map.of(setting, ""), body);
    }

    /** An operation on indexes or vectors, such as "putVectors". */
    public static Request post(String bucket, String operation, Body body) {
        return onBucket("POST", bucket, operation, body.toString());
    }
}
