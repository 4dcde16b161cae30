package dev.sheaf.api.s3;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The bucket or index that a request names. It need not exist. An ARN is resolved by its names alone, so one that was
 * written for another region or account still works.
 *
 * @param index null for the bucket itself
 */
record Resource(String bucket, @Nullable String index) {
    private static final Pattern ARN =
            Pattern.compile("arn:aws[-a-z0-9]*:s3vectors:[-a-z0-9]*:[0-9]*:bucket/([^/]+)(?:/index/([^/]+))?");

    static Resource ofArn(String arn) {
        Matcher parts = ARN.matcher(arn);
        if (!parts.matches()) {
            throw SheafException.invalid(Quote.text(arn) + " is not a vector bucket's or an index's ARN. Write"
                    + " arn:aws:s3vectors:REGION:ACCOUNT:bucket/BUCKET, followed for an index by /index/INDEX.");
        }
        return new Resource(parts.group(1), parts.group(2));
    }

    static Resource bucketIn(RequestBody body) {
        String name = body.text("vectorBucketName");
        String arn = body.text("vectorBucketArn");
        if (name.isEmpty() == arn.isEmpty()) {
            throw SheafException.invalid("Must specify either vectorBucketName or vectorBucketArn but not both.");
        }
        Resource bucket = arn.isEmpty() ? new Resource(name, null) : ofArn(arn);
        if (bucket.index() != null) {
            throw SheafException.invalid("vectorBucketArn is an index's ARN. Leave out the part from /index/ on.");
        }
        return bucket;
    }

    static Resource indexIn(RequestBody body) {
        String bucket = body.text("vectorBucketName");
        String name = body.text("indexName");
        String arn = body.text("indexArn");
        if (name.isEmpty() == arn.isEmpty() || (arn.isEmpty() && bucket.isEmpty())) {
            throw SheafException.invalid("Must specify either indexArn or both vectorBucketName and indexName.");
        }
        Resource index = arn.isEmpty() ? new Resource(bucket, name) : ofArn(arn);
        if (index.index() == null) {
            throw SheafException.invalid("indexArn is a bucket's ARN. Add /index/ and the index's name.");
        }
        // LlamaIndex sends the bucket's name beside an index's ARN.
        if (!bucket.isEmpty() && !bucket.equals(index.bucket())) {
            throw SheafException.invalid("vectorBucketName is " + Quote.text(bucket) + ", but indexArn is in bucket "
                    + Quote.text(index.bucket()) + ". Send indexArn alone.");
        }
        return index;
    }

    String arn(String region, String accountId) {
        return "arn:aws:s3vectors:" + region + ":" + accountId + ":bucket/" + bucket
                + (index == null ? "" : "/index/" + index);
    }
}
