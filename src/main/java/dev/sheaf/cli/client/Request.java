package dev.sheaf.cli.client;

import dev.sheaf.error.Quote;
import java.util.Map;

/**
 * One call, before it is signed.
 *
 * @param bucket empty for the listing of buckets
 * @param query an empty value stands for a bare name, as in {@code ?putVectors}
 * @param s3Operation empty for a call of the OSS API
 */
public record Request(String method, String bucket, Map<String, String> query, String body, String s3Operation) {
    public Request(String method, String bucket, Map<String, String> query, String body) {
        this(method, bucket, query, body, "");
    }

    /** An operation of the S3 Vectors API, such as "PutVectors", whose body names its bucket. */
    public static Request s3(String operation, Body body) {
        return new Request("POST", "", Map.of(), body.toString(), operation);
    }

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
