package dev.sheaf.api.oss;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.pipeline.BodyHandler;
import dev.sheaf.api.pipeline.Dialect;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.security.Authorizer;
import dev.sheaf.auth.Action;
import dev.sheaf.auth.Caller;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Routes OSS Vectors requests. Checks run in this order: credentials, bucket, permission, body, index. */
public final class OssDialect implements Dialect {
    private static final CharSequence REQUEST_ID = HttpHeaders.createOptimized("x-oss-request-id");
    private static final Set<String> LIST_PARAMETERS = Set.of("prefix", "marker", "max-keys", "vector");

    private static final Map<String, List<OssRoute>> ROUTES_BY_SUBRESOURCE =
            OssRoutes.TABLE.stream().collect(Collectors.groupingBy(OssRoute::subresource));
    /** The limit for operations on buckets. Those that take no body ignore a small one. */
    private static final long SMALL_BODY_BYTES = 64 << 10;

    private final ApiContext api;
    private final Authorizer authorizer;
    private final OssAuthenticator authenticator;

    /** The region goes into replies to requests that were not signed for one. */
    public OssDialect(ApiContext api, String region, InstantSource clock) {
        this.api = api;
        this.authorizer = api.authorizer();
        this.authenticator = new OssAuthenticator(api.authenticator(), clock, region);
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
    public BodyHandler open(Exchange exchange) {
        String accountId = api.authenticator().owner().accountId();
        OssTarget target = OssTarget.parse(exchange.host(), exchange.request().uri(), accountId);
        OssRoute route = route(exchange.request().method(), target);
        exchange.setOperation(route.operation());
        authorizer.noteBucket(exchange, target.bucket());
        OssAuthenticator.Identity identity = authenticator.identify(exchange, target);
        Bucket bucket = admit(identity.caller(), route.permission(), target.bucket());
        long maxBodyBytes =
                route.method().equals(HttpMethod.POST) ? api.options().bodyBytes() : SMALL_BODY_BYTES;
        return new BodyHandler(maxBodyBytes, bytes -> {
            OssAuthenticator.checkDigests(exchange.request().headers(), bytes);
            RequestBody body = RequestBody.parse(route.schema() == null ? new byte[0] : bytes, api.limits());
            var request = new OssRequest(
                    api, exchange, target, identity.caller(), identity.region(), ByteBuffer.wrap(bytes), body, bucket);
            checkBody(route, request);
            return route.handler().apply(request);
        });
    }

    /** The body names the index, so the right to that is checked here, and before the schema. */
    private void checkBody(OssRoute route, OssRequest request) {
        Action action = route.permission();
        RequestBody body = request.body();
        if (action == Action.LIST_INDEXES) {
            authorizer.check(request.caller(), action, request.bucket(), null);
        } else if (action.scope() == Action.Scope.INDEX || action.scope() == Action.Scope.DATA) {
            request.exchange().setIndex(body.text("indexName"));
            authorizer.check(request.caller(), action, request.bucket(), body.text("indexName"), body);
        }
        if (route.schema() != null) {
            route.schema()
                    .check(
                            body,
                            action == Action.CREATE_INDEX ? Problem.INVALID_INDEX_PARAMETER : Problem.INVALID_ARGUMENT);
        }
    }

    private @Nullable Bucket admit(Caller caller, Action action, String bucketName) {
        if (action.scope() == Action.Scope.ACCOUNT) {
            authorizer.check(caller, action);
            return null;
        }
        Bucket bucket = authorizer.bucket(caller, bucketName);
        if (action.scope() == Action.Scope.BUCKET && action != Action.LIST_INDEXES) {
            authorizer.check(caller, action, bucket, null);
        } else {
            authorizer.checkBeforeBody(caller, action, bucket);
        }
        return bucket;
    }

    private OssRoute route(HttpMethod method, OssTarget target) {
        String subresource = subresource(target);
        for (OssRoute route : ROUTES_BY_SUBRESOURCE.getOrDefault(subresource, List.of())) {
            if (route.method().equals(method)) {
                if (route.takesBucket() != target.bucket().isEmpty()) {
                    return route;
                }
                if (!subresource.isEmpty() && !route.takesBucket()) {
                    throw OssErrors.INVALID_REQUEST.because(route.operation() + " takes no bucket. Send it to '/'.");
                }
                if (route.takesBucket()) {
                    throw OssErrors.INVALID_REQUEST.because(route.operation() + " needs a bucket. Put it in the"
                            + " path, as in '/<bucket>/', or in the host, as in '<bucket>-<account id>.<host>'."
                            + " If an SDK sent this, check its account id against the server's.");
                }
            }
        }
        String methods = ROUTES_BY_SUBRESOURCE.getOrDefault(subresource, List.of()).stream()
                .map(route -> route.method().name())
                .collect(Collectors.joining(" or "));
        throw OssErrors.INVALID_REQUEST.because(
                subresource.isEmpty()
                        ? "The request names no operation. Add one to the query, as in 'POST /<bucket>/?queryVectors'"
                                + " or 'GET /<bucket>/?bucketInfo'."
                        : "?" + subresource + " takes " + methods + ", not " + Quote.text(method.name()) + ".");
    }

    /** An unknown subresource must never be taken for none: with none, PUT creates the bucket and DELETE deletes it. */
    private String subresource(OssTarget target) {
        String subresource = "";
        String unknown = null;
        for (String name : target.parameters().keySet()) {
            if (!name.isEmpty() && ROUTES_BY_SUBRESOURCE.containsKey(name)) {
                if (!subresource.isEmpty()) {
                    throw OssErrors.INVALID_REQUEST.because("The query names two operations, " + subresource + " and "
                            + name + ". Send one at a time.");
                }
                subresource = name;
            } else if (!name.startsWith("x-oss-") && !(target.bucket().isEmpty() && LIST_PARAMETERS.contains(name))) {
                unknown = name;
            }
        }
        if (subresource.isEmpty() && unknown != null) {
            if (unknown.endsWith("Fusion")) {
                throw OssErrors.INVALID_REQUEST.because(
                        "There is no operation " + Quote.text(unknown) + ": Sheaf has no Fusion"
                                + " indexes. To search by words, give putVectorIndex metadata.textSearchConfigurations, and queryVectors queryTexts.");
            }
            String known = ROUTES_BY_SUBRESOURCE.keySet().stream()
                    .filter(name -> !name.isEmpty())
                    .sorted()
                    .collect(Collectors.joining(", "));
            throw OssErrors.INVALID_REQUEST.because(
                    "There is no operation " + Quote.text(unknown) + ". This server has: " + known + ".");
        }
        return subresource;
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
    public void addCommonHeaders(Exchange exchange, MultiMap headers) {
        headers.add(REQUEST_ID, exchange.id());
    }
}
