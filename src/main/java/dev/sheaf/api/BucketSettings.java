package dev.sheaf.api;

import dev.sheaf.auth.AccessControl;
import dev.sheaf.catalog.Bucket;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads and changes a bucket's policy and logging, which both dialects share. {@code done} answers a change. */
public final class BucketSettings {
    private BucketSettings() {}

    public static Optional<String> policy(Bucket bucket) {
        return Optional.ofNullable(bucket.attributes().get(AccessControl.POLICY_ATTRIBUTE));
    }

    public static Step putPolicy(Bucket bucket, String policy, Reply done) {
        return update(bucket, done, attributes -> {
            AccessControl.validatePolicy(policy);
            attributes.put(AccessControl.POLICY_ATTRIBUTE, policy);
        });
    }

    public static Step deletePolicy(Bucket bucket, Reply done) {
        return update(bucket, done, attributes -> attributes.remove(AccessControl.POLICY_ATTRIBUTE));
    }

    public static Step startLogging(Bucket bucket, LogTarget target, Reply done) {
        return update(bucket, done, target::storeIn);
    }

    public static Step stopLogging(Bucket bucket, Reply done) {
        return update(bucket, done, LogTarget::removeFrom);
    }

    private static Step update(Bucket bucket, Reply done, Consumer<Map<String, String>> change) {
        return new Step.Write(bucket.name(), () -> {
            bucket.updateAttributes(change);
            return done;
        });
    }
}
