package dev.sheaf.api.security;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.auth.AccessControl;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.BucketFacts;
import dev.sheaf.auth.Caller;
import dev.sheaf.auth.NotPermittedException;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.index.Page;
import java.util.ArrayList;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Checks what a caller may do, in words that tell a stranger nothing about a bucket. Nothing here waits. */
public final class Authorizer {
    private static final int BUCKETS_PER_SCAN = 1_000;

    private final AccessControl access;
    private final Catalog catalog;

    public Authorizer(AccessControl access, Catalog catalog) {
        this.access = access;
        this.catalog = catalog;
    }

    /** Notes the bucket that a request names, so that its access log gets the request whatever becomes of it. */
    public void noteBucket(Exchange exchange, String bucketName) {
        exchange.setBucket(bucketName);
        exchange.setBucketAttributes(catalog.findBucket(bucketName)
                .filter(Bucket::isReadable)
                .map(Bucket::attributes)
                .orElse(Map.of()));
    }

    /** Returns the bucket. An anonymous caller is not told whether one that it cannot use exists. */
    public Bucket bucket(Caller caller, String name) {
        Optional<Bucket> bucket = catalog.findBucket(name);
        if (caller.key() == null && (bucket.isEmpty() || !bucket.get().isReadable())) {
            throw anonymousRefusal();
        }
        return bucket.orElseGet(() -> catalog.bucket(name));
    }

    /** For listing and creating buckets. */
    public void check(Caller caller, Action action) {
        access.check(caller, action);
    }

    /** The index is null for an action on the bucket itself. */
    public void check(Caller caller, Action action, Bucket bucket, @Nullable String index) {
        // The owner can always remove a bucket whose descriptor, and with it any policy, is damaged.
        if (action != Action.DELETE_BUCKET || !caller.isOwner() || bucket.isReadable()) {
            try {
                access.check(caller, action, facts(bucket), index);
            } catch (NotPermittedException e) {
                throw caller.key() == null ? anonymousRefusal() : e;
            }
        }
    }

    /** Putting an empty logging status deletes the logging, so a Deny of that action refuses it too. */
    public void checkMayStopLogging(Caller caller, Bucket bucket) {
        access.checkNotDenied(caller, Action.DELETE_LOGGING, facts(bucket));
    }

    /** The same words whatever the cause, so that they tell nothing about the bucket. */
    private static RuntimeException anonymousRefusal() {
        return Refusal.ACCESS_DENIED.because(
                "A request without credentials may not do this. Sign the request with an access key.");
    }

    /** Checks an action on an index, and also the right to its content if the body filters by it or asks for it. */
    public void check(Caller caller, Action action, Bucket bucket, String index, RequestBody body) {
        check(caller, action, bucket, index);
        boolean reachesContent = body.has("filter") || body.flag("returnMetadata") || body.flag("returnData");
        if (reachesContent && (action == Action.QUERY_VECTORS || action == Action.LIST_VECTORS)) {
            check(caller, action == Action.QUERY_VECTORS ? Action.QUERY_CONTENT : Action.LIST_CONTENT, bucket, index);
        }
        if (action == Action.QUERY_VECTORS && body.has("queryTexts")) {
            // Which rows match, asked often enough, spells out their text.
            check(caller, Action.GET_VECTORS, bucket, index);
        }
        if (action == Action.DELETE_VECTORS || action == Action.COUNT_VECTORS) {
            checkSelection(caller, action, bucket, index, body);
        }
    }

    /** The number of matches, asked for often enough, spells out keys and metadata. So it takes the right to read them. */
    private void checkSelection(Caller caller, Action action, Bucket bucket, String index, RequestBody body) {
        boolean filters = body.has("filter");
        boolean givesKeys = action == Action.DELETE_VECTORS && body.has("keys");
        try {
            if (!givesKeys && (filters || !body.text("prefix").isEmpty())) {
                check(caller, Action.LIST_VECTORS, bucket, index);
            }
            if (filters) {
                check(caller, Action.GET_VECTORS, bucket, index);
            }
        } catch (NotPermittedException e) {
            throw Refusal.ACCESS_DENIED.because(
                    action.ossName() + " by a filter or a prefix reads what it matches. " + e.getMessage());
        }
    }

    /** Whether a reply may tell the caller what an index holds. */
    public boolean mayRead(Caller caller, Bucket bucket, String index) {
        return access.permits(caller, Action.GET_VECTORS, facts(bucket), index);
    }

    /** Turns away a caller that could not do this to any index of the bucket. */
    public void checkBeforeBody(Caller caller, Action action, Bucket bucket) {
        try {
            access.checkBeforeBody(caller, action, facts(bucket));
        } catch (NotPermittedException e) {
            throw caller.key() == null ? anonymousRefusal() : e;
        }
    }

    /** Lists the buckets that the caller may see and that are wanted. It may parse every policy: call it on a worker. */
    public Page<Bucket> visibleBuckets(Caller caller, String prefix, String after, int max, Predicate<Bucket> wanted) {
        var visible = new ArrayList<Bucket>();
        for (String last = after; ; ) {
            Page<Bucket> page = catalog.buckets(prefix, last, BUCKETS_PER_SCAN);
            for (Bucket bucket : page.items()) {
                if (isVisible(caller, bucket) && wanted.test(bucket)) {
                    if (visible.size() == max) {
                        return new Page<>(visible, true);
                    }
                    visible.add(bucket);
                }
            }
            if (!page.more()) {
                return new Page<>(visible, false);
            }
            last = page.items().getLast().name();
        }
    }

    private boolean isVisible(Caller caller, Bucket bucket) {
        return caller.isOwner()
                || (bucket.isReadable() && access.permits(caller, Action.GET_BUCKET, facts(bucket), null));
    }

    private static BucketFacts facts(Bucket bucket) {
        return new BucketFacts(bucket.name(), bucket.createdAt(), bucket.attributes());
    }
}
