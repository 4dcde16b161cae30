package dev.sheaf.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.auth.AccessControl;
import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.BucketFacts;
import dev.sheaf.auth.Caller;
import dev.sheaf.auth.KeyStore;
import dev.sheaf.auth.NotPermittedException;
import dev.sheaf.auth.Owner;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.error.Quote;
import dev.sheaf.index.Page;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Who is calling, and what they may do: the part of that which both dialects share. Nothing here waits. */
public final class Gatekeeper {
    private static final String BASIC = "Basic ";
    private static final int BUCKETS_PER_SCAN = 1_000;

    /** Where HTTP Basic, which sends the secret itself, is accepted. */
    public enum BasicAuth {
        /** Over TLS, or from a loopback address. */
        SECURE,
        ALWAYS,
        NEVER,
    }

    private final KeyStore keys;
    private final AccessControl access;
    private final Catalog catalog;
    private final BasicAuth basicAuth;

    public Gatekeeper(KeyStore keys, AccessControl access, Catalog catalog, BasicAuth basicAuth) {
        this.keys = keys;
        this.access = access;
        this.catalog = catalog;
        this.basicAuth = basicAuth;
    }

    public Owner owner() {
        return keys.owner();
    }

    /** Returns the key with this id, or refuses the request. */
    public AccessKey key(String accessKeyId) {
        AccessKey key = keys.find(accessKeyId);
        if (key == null) {
            // The id is not shown: an unknown one is often the secret, in the wrong place.
            throw Refusal.UNKNOWN_KEY.because(
                    "The access key id is not one of this server's. Check it against 'sheaf keys list'.");
        }
        return key;
    }

    public static boolean isBasic(String authorization) {
        return authorization.regionMatches(true, 0, BASIC, 0, BASIC.length());
    }

    /** Returns the key that a Basic Authorization header proves, or refuses the request. */
    public AccessKey basic(Exchange exchange, String authorization) {
        if (basicAuth == BasicAuth.NEVER) {
            throw Refusal.ACCESS_DENIED.because("Basic authentication is turned off here. Sign the request.");
        }
        if (basicAuth == BasicAuth.SECURE && !exchange.request().isSSL() && !isLoopback(exchange.clientAddress())) {
            throw Refusal.ACCESS_DENIED.because("Basic authentication sends the secret in the clear, so it is accepted"
                    + " only over TLS or from loopback. Sign the request, use TLS, or set basic-auth to 'always'.");
        }
        String pair;
        try {
            pair = new String(
                    Base64.getDecoder()
                            .decode(authorization.substring(BASIC.length()).trim()),
                    UTF_8);
        } catch (IllegalArgumentException _) {
            pair = "";
        }
        int colon = pair.indexOf(':');
        if (colon < 0) {
            throw Refusal.ACCESS_DENIED.because("The Basic credentials are not base64 of 'key-id:secret'.");
        }
        AccessKey key = key(pair.substring(0, colon));
        if (!key.secret().matches(pair.substring(colon + 1))) {
            throw Refusal.WRONG_SECRET.because("The secret is not that of key " + Quote.text(key.id()) + ".");
        }
        return key;
    }

    private static boolean isLoopback(String address) {
        return address.startsWith("127.") || address.equals("0:0:0:0:0:0:0:1") || address.equals("::1");
    }

    /** Describes the caller, given the key that the request has proved, or null for an anonymous one. */
    public Caller caller(Exchange exchange, @Nullable AccessKey key) {
        HttpServerRequest request = exchange.request();
        if (key != null) {
            exchange.setKeyId(key.id());
        }
        return new Caller(
                key,
                exchange.clientAddress(),
                request.isSSL(),
                request.getHeader(HttpHeaders.USER_AGENT),
                request.getHeader(HttpHeaders.REFERER));
    }

    /** Notes the bucket that a request names, so that its access log gets the request whatever becomes of it. */
    public void address(Exchange exchange, String bucketName) {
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
