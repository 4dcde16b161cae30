package dev.sheaf.api.operations;

import dev.sheaf.api.accesslog.LogTarget;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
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

    public static Task putPolicy(Bucket bucket, String policy, Reply done) {
        return update(bucket, done, attributes -> {
            AccessControl.validatePolicy(policy);
            attributes.put(AccessControl.POLICY_ATTRIBUTE, policy);
        });
    }

    public static Task deletePolicy(Bucket bucket, Reply done) {
        return update(bucket, done, attributes -> attributes.remove(AccessControl.POLICY_ATTRIBUTE));
    }

    public static Task startLogging(Bucket bucket, LogTarget target, Reply done) {
        return update(bucket, done, target::storeIn);
    }

    public static Task stopLogging(Bucket bucket, Reply done) {
        return update(bucket, done, LogTarget::removeFrom);
    }

    private static Task update(Bucket bucket, Reply done, Consumer<Map<String, String>> change) {
        return new Task.Write(bucket.name(), () -> {
            bucket.updateAttributes(change);
            return done;
        });
    }
}
