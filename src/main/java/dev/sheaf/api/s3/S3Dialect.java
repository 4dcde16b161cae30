package dev.sheaf.api.s3;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.pipeline.BodyHandler;
import dev.sheaf.api.pipeline.Dialect;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.api.security.Authorizer;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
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
import org.jspecify.annotations.Nullable;

/** Routes S3 Vectors requests. Checks run in this order: credentials, bucket, permission, body, index. */
public final class S3Dialect implements Dialect {
    /** The body must be read to learn whether a stranger may send it, so a stranger's body has to be small. */
    private static final long ANONYMOUS_BODY_BYTES = 128 << 10;

    private static final CharSequence REQUEST_ID = HttpHeaders.createOptimized("x-amzn-requestid");

    private static final Map<String, List<S3Route>> ROUTES_BY_PATH =
            S3Routes.TABLE.stream().collect(Collectors.groupingBy(S3Route::path));

    private final ApiContext api;
    private final Authorizer authorizer;
    private final S3Authenticator authenticator;

    /** The region goes into the ARNs of replies to requests that were not signed for one. */
    public S3Dialect(ApiContext api, String region, InstantSource clock) {
        this.api = api;
        this.authorizer = api.authorizer();
        this.authenticator = new S3Authenticator(api.authenticator(), clock, region);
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
    public BodyHandler open(Exchange exchange) {
        S3Address address = S3Address.of(exchange.request());
        S3Route route = route(exchange.request(), address.path());
        exchange.setOperation(route.operation());
        S3Authenticator.Claim claim = authenticator.open(exchange, address);
        return new BodyHandler(
                claim.isAnonymous()
                        ? anonymousBodyBytes(exchange.request())
                        : api.options().bodyBytes(),
                body -> run(exchange, address, route, claim.confirm().apply(body), claim.region(), body));
    }

    private static List<S3Route> routesAt(String path) {
        if (path.startsWith(S3Address.TAGS)) {
            return path.equals(S3Address.TAGS) ? List.of() : ROUTES_BY_PATH.getOrDefault(S3Route.TAGS, List.of());
        }
        return ROUTES_BY_PATH.getOrDefault(path, List.of());
    }

    private static S3Route route(HttpServerRequest request, String path) {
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
        return Math.min(ANONYMOUS_BODY_BYTES, api.options().bodyBytes());
    }

    private Task run(Exchange exchange, S3Address address, S3Route route, Caller caller, String region, byte[] bytes) {
        RequestBody body;
        Resource resource;
        try {
            body = RequestBody.parse(bytes, api.limits());
            resource = resourceOf(route, address, body);
        } catch (SheafException e) {
            if (caller.key() != null) {
                throw e;
            }
            throw S3Errors.ACCESS_DENIED.because(
                    "The request has no credentials, and names no bucket whose policy could"
                            + " allow it. Sign it with an access key. " + e.getMessage());
        }
        Bucket bucket = admit(exchange, caller, route.permission(), resource, body);
        String index = resource == null ? null : resource.index();
        var request = new S3Request(api, exchange, address, caller, region, body, bucket, index);
        S3Validation.check(route, request);
        return route.handler().apply(request);
    }

    private static @Nullable Resource resourceOf(S3Route route, S3Address address, RequestBody body) {
        if (route.path().equals(S3Route.TAGS)) {
            return Resource.ofArn(address.taggedArn());
        }
        if (route.permission() == Action.CREATE_INDEX) {
            return new Resource(Resource.bucketIn(body).bucket(), body.text("indexName"));
        }
        return switch (route.permission().scope()) {
            case ACCOUNT -> null;
            case BUCKET -> Resource.bucketIn(body);
            case INDEX, DATA -> Resource.indexIn(body);
        };
    }

    private @Nullable Bucket admit(
            Exchange exchange, Caller caller, Action action, @Nullable Resource resource, RequestBody body) {
        if (resource == null) {
            authorizer.check(caller, action);
            return null;
        }
        String index = resource.index();
        authorizer.noteBucket(exchange, resource.bucket());
        exchange.setIndex(index == null ? "" : index);
        Bucket bucket = authorizer.bucket(caller, resource.bucket());
        if (index == null) {
            authorizer.check(caller, action, bucket, null);
        } else {
            authorizer.check(caller, action, bucket, index, body);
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
    public void addCommonHeaders(Exchange exchange, MultiMap headers) {
        headers.add(REQUEST_ID, exchange.id());
    }
}
