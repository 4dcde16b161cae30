package dev.sheaf.api.s3;

import dev.sheaf.api.ApiOptions;
import dev.sheaf.api.Call;
import dev.sheaf.api.Dialect;
import dev.sheaf.api.ErrorCode;
import dev.sheaf.api.Exchange;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.Refusal;
import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Routes S3 Vectors requests. Checks run in this order: credentials, bucket, permission, body, index. */
public final class S3Dialect implements Dialect {
    /** The body must be read to learn whether a stranger may send it, so a stranger's body has to be small. */
    private static final long ANONYMOUS_BODY_BYTES = 128 << 10;

    private static final CharSequence REQUEST_ID = HttpHeaders.createOptimized("x-amzn-requestid");

    private final Gatekeeper gatekeeper;
    private final ApiOptions options;
    private final S3Authenticator authenticator;
    private final String accountId;
    private final Map<String, List<S3Route>> routesByPath;

    /** The region goes into the ARNs of replies to requests that were not signed for one. */
    public S3Dialect(Catalog catalog, Gatekeeper gatekeeper, ApiOptions options, String region, InstantSource clock) {
        this.gatekeeper = gatekeeper;
        this.options = options;
        this.authenticator = new S3Authenticator(gatekeeper, clock, region);
        this.accountId = gatekeeper.owner().arnAccountId();
        this.routesByPath = Stream.of(
                        new S3Buckets(catalog, gatekeeper, options.limits()).routes(),
                        new S3Indexes(gatekeeper, options).routes(),
                        S3Tags.routes())
                .flatMap(List::stream)
                .collect(Collectors.groupingBy(S3Route::path));
    }

    @Override
    public String name() {
        return "s3";
    }

    /** No OSS path is taken: an operation's name has capitals, and {@code /tags/} alone is a bucket called "tags". */
    @Override
    public boolean claims(HttpServerRequest request) {
        String authorization = request.getHeader(HttpHeaders.AUTHORIZATION);
        return (authorization != null && authorization.startsWith(SigV4.ALGORITHM))
                || !routesAt(Objects.requireNonNullElse(request.path(), "")).isEmpty();
    }

    @Override
    public Call open(Exchange exchange) {
        S3Address address = S3Address.of(exchange.request());
        S3Route route = route(exchange.request(), address.path());
        exchange.setOperation(route.action().s3Name());
        S3Authenticator.Claim claim = authenticator.open(exchange, address);
        return new Call(
                claim.isAnonymous() ? anonymousBodyBytes(exchange.request()) : options.bodyBytes(),
                body -> run(exchange, address, route, claim.confirm().apply(body), claim.region(), body));
    }

    private List<S3Route> routesAt(String path) {
        if (path.startsWith(S3Address.TAGS)) {
            return path.equals(S3Address.TAGS) ? List.of() : routesByPath.getOrDefault(S3Address.TAGS, List.of());
        }
        return routesByPath.getOrDefault(path, List.of());
    }

    private S3Route route(HttpServerRequest request, String path) {
        for (S3Route route : routesAt(path)) {
            if (route.method().equals(request.method())) {
                return route;
            }
        }
        throw S3Errors.UNKNOWN_OPERATION.because(Quote.text(request.method() + " " + path) + " is not an S3 Vectors"
                + " operation that this server has. Send POST /<OperationName>, to an endpoint without a path.");
    }

    private long anonymousBodyBytes(HttpServerRequest request) {
        String length = request.getHeader(HttpHeaders.CONTENT_LENGTH);
        if (length != null && Long.parseLong(length.trim()) > ANONYMOUS_BODY_BYTES) {
            throw S3Errors.ACCESS_DENIED.because("A request without credentials may have at most "
                    + Quote.number(ANONYMOUS_BODY_BYTES) + " bytes. Sign the request with an access key.");
        }
        return Math.min(ANONYMOUS_BODY_BYTES, options.bodyBytes());
    }

    private Step run(Exchange exchange, S3Address address, S3Route route, Caller caller, String region, byte[] bytes) {
        RequestBody body;
        Resource resource;
        try {
            body = RequestBody.parse(bytes, options.limits());
            resource = resourceOf(route, address, body);
        } catch (SheafException e) {
            if (caller.key() != null) {
                throw e;
            }
            throw S3Errors.ACCESS_DENIED.because(
                    "The request has no credentials, and names no bucket whose policy could"
                            + " allow it. Sign it with an access key. " + e.getMessage());
        }
        Bucket bucket = admit(exchange, caller, route.action(), resource, body);
        route.schema().check(body);
        String index = resource == null ? null : resource.index();
        return route.handler().apply(new S3Request(exchange, address, caller, region, accountId, body, bucket, index));
    }

    private static @Nullable Resource resourceOf(S3Route route, S3Address address, RequestBody body) {
        if (route.path().equals(S3Address.TAGS)) {
            return Resource.ofArn(address.taggedArn());
        }
        if (route.action() == Action.CREATE_INDEX) {
            return new Resource(Resource.bucketIn(body).bucket(), body.text("indexName"));
        }
        return switch (route.action().scope()) {
            case ACCOUNT -> null;
            case BUCKET -> Resource.bucketIn(body);
            case INDEX, DATA -> Resource.indexIn(body);
        };
    }

    private @Nullable Bucket admit(
            Exchange exchange, Caller caller, Action action, @Nullable Resource resource, RequestBody body) {
        if (resource == null) {
            gatekeeper.check(caller, action);
            return null;
        }
        String index = resource.index();
        gatekeeper.address(exchange, resource.bucket());
        exchange.setIndex(index == null ? "" : index);
        Bucket bucket = gatekeeper.bucket(caller, resource.bucket());
        if (index == null) {
            gatekeeper.check(caller, action, bucket, null);
        } else {
            gatekeeper.check(caller, action, bucket, index, body);
        }
        return bucket;
    }

    @Override
    public ErrorCode codeFor(Problem problem) {
        return S3Errors.codeFor(problem);
    }

    @Override
    public ErrorCode codeFor(Refusal refusal) {
        return S3Errors.codeFor(refusal);
    }

    @Override
    public Reply error(Exchange exchange, ErrorCode code, String message) {
        return S3Errors.render(exchange, code, message);
    }

    @Override
    public void stamp(Exchange exchange, MultiMap headers) {
        headers.add(REQUEST_ID, exchange.id());
    }
}
