package dev.sheaf.api.s3;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.VectorIndex;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A request that is authenticated, permitted and true to its schema.
 *
 * @param region the one that the caller signed for; any is accepted, and ARNs in replies repeat it
 * @param existingBucket null when buckets are listed or created
 * @param indexName null unless the request is about an index
 */
record S3Request(
        ApiContext api,
        Exchange exchange,
        S3Address address,
        Caller caller,
        String region,
        RequestBody body,
        @Nullable Bucket existingBucket,
        @Nullable String indexName) {

    Bucket bucket() {
        return Objects.requireNonNull(existingBucket);
    }

    VectorIndex index() {
        return bucket().index(Objects.requireNonNull(indexName));
    }

    String arn(String bucket, @Nullable String index) {
        return new Resource(bucket, index)
                .arn(region, api.authenticator().owner().arnAccountId());
    }
}
