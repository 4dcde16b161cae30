package dev.sheaf.api.oss;

import dev.sheaf.api.ApiOptions;
import dev.sheaf.api.Call;
import dev.sheaf.api.Dialect;
import dev.sheaf.api.ErrorCode;
import dev.sheaf.api.Exchange;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.Refusal;
import dev.sheaf.api.Reply;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Routes OSS Vectors requests. Checks run in this order: credentials, bucket, permission, body, index. */
public final class OssDialect implements Dialect {
    private static final CharSequence REQUEST_ID = HttpHeaders.createOptimized("x-oss-request-id");
    private static final Set<String> LIST_PARAMETERS = Set.of("prefix", "marker", "max-keys", "vector");

    private final Gatekeeper gatekeeper;
    private final OssAuthenticator authenticator;
    private final Map<String, List<OssRoute>> routesByMarker;

    /** The region goes into replies to requests that were not signed for one. */
    public OssDialect(Catalog catalog, Gatekeeper gatekeeper, ApiOptions options, String region, InstantSource clock) {
        this.gatekeeper = gatekeeper;
        this.authenticator = new OssAuthenticator(gatekeeper, clock, region);
        var routes = new ArrayList<OssRoute>();
        routes.addAll(new BucketOperations(catalog, gatekeeper, options.limits()).routes());
        routes.addAll(new IndexOperations(gatekeeper, options).routes());
        routes.addAll(PolicyAndLoggingOperations.routes(gatekeeper));
        this.routesByMarker = routes.stream().collect(Collectors.groupingBy(OssRoute::marker));
    }

    @Override
    public String name() {
        return "oss";
    }

    @Override
    public boolean claims(HttpServerRequest request) {
        return true;
    }

    @Override
    public Call open(Exchange exchange) {
        String accountId = gatekeeper.owner().accountId();
        OssTarget target = OssTarget.parse(exchange.host(), exchange.request().uri(), accountId);
        OssRoute route = route(exchange.request().method(), target);
        exchange.setOperation(route.action().ossName());
        gatekeeper.address(exchange, target.bucket());
        OssAuthenticator.Identity identity = authenticator.identify(exchange, target);
        Bucket bucket = admit(identity.caller(), route.action(), target.bucket());
        var request = new OssRequest(exchange, target, identity.caller(), identity.region(), accountId, bucket);
        MultiMap headers = exchange.request().headers();
        return new Call(route.maxBodyBytes(), body -> {
            OssAuthenticator.checkDigests(headers, body);
            return route.handler().run(request, body);
        });
    }

    private @Nullable Bucket admit(Caller caller, Action action, String bucketName) {
        if (action.scope() == Action.Scope.ACCOUNT) {
            gatekeeper.check(caller, action);
            return null;
        }
        Bucket bucket = gatekeeper.bucket(caller, bucketName);
        if (action.scope() == Action.Scope.BUCKET && action != Action.LIST_INDEXES) {
            gatekeeper.check(caller, action, bucket, null);
        } else {
            gatekeeper.checkBeforeBody(caller, action, bucket);
        }
        return bucket;
    }

    private OssRoute route(HttpMethod method, OssTarget target) {
        String marker = marker(target);
        for (OssRoute route : routesByMarker.getOrDefault(marker, List.of())) {
            if (route.method().equals(method)) {
                boolean listsBuckets = route.action() == Action.LIST_BUCKETS;
                if (listsBuckets == target.bucket().isEmpty()) {
                    return route;
                }
                if (!listsBuckets) {
                    throw OssErrors.INVALID_REQUEST.because(route.action().ossName() + " needs a bucket. Put it in the"
                            + " path, as in '/<bucket>/', or in the host, as in '<bucket>-<account id>.<host>'."
                            + " If an SDK sent this, check its account id against the server's.");
                }
            }
        }
        String methods = routesByMarker.getOrDefault(marker, List.of()).stream()
                .map(route -> route.method().name())
                .collect(Collectors.joining(" or "));
        throw OssErrors.INVALID_REQUEST.because(
                marker.isEmpty()
                        ? "The request names no operation. Add one to the query, as in 'POST /<bucket>/?queryVectors'"
                                + " or 'GET /<bucket>/?bucketInfo'."
                        : "?" + marker + " takes " + methods + ", not " + Quote.text(method.name()) + ".");
    }

    /** An unknown marker must never be taken for none: with none, PUT creates the bucket and DELETE deletes it. */
    private String marker(OssTarget target) {
        String marker = "";
        String unknown = null;
        for (String name : target.parameters().keySet()) {
            if (!name.isEmpty() && routesByMarker.containsKey(name)) {
                if (!marker.isEmpty()) {
                    throw OssErrors.INVALID_REQUEST.because(
                            "The query names two operations, " + marker + " and " + name + ". Send one at a time.");
                }
                marker = name;
            } else if (!name.startsWith("x-oss-") && !(target.bucket().isEmpty() && LIST_PARAMETERS.contains(name))) {
                unknown = name;
            }
        }
        if (marker.isEmpty() && unknown != null) {
            String known = routesByMarker.keySet().stream()
                    .filter(name -> !name.isEmpty())
                    .sorted()
                    .collect(Collectors.joining(", "));
            throw OssErrors.INVALID_REQUEST.because(
                    "There is no operation " + Quote.text(unknown) + ". This server has: " + known + ".");
        }
        return marker;
    }

    @Override
    public ErrorCode codeFor(Problem problem) {
        return OssErrors.codeFor(problem);
    }

    @Override
    public ErrorCode codeFor(Refusal refusal) {
        return OssErrors.codeFor(refusal);
    }

    @Override
    public Reply error(Exchange exchange, ErrorCode code, String message) {
        return OssErrors.render(exchange, code, message);
    }

    @Override
    public void stamp(Exchange exchange, MultiMap headers) {
        headers.add(REQUEST_ID, exchange.id());
    }
}
