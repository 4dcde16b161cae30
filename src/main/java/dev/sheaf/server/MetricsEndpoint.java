package dev.sheaf.server;

import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.BodyHandler;
import dev.sheaf.api.pipeline.Dialect;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.api.security.Authenticator;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;

/**
 * Serves {@code /-/metrics} to the holder of any key, and answers for the rest of {@code /-/} that has no route. It goes
 * through the pipeline like an API, and borrows another's error shape.
 */
record MetricsEndpoint(Metrics metrics, Authenticator authenticator, boolean isPublic, Dialect errors)
        implements Dialect {
    private static final String PATH = "/-/metrics";

    @Override
    public String name() {
        return "sheaf";
    }

    @Override
    public boolean claims(HttpServerRequest request) {
        return request.uri().startsWith("/-/");
    }

    /** Metrics matter most when the store is away. Only a key that may be new is worth asking it about. */
    @Override
    public boolean needsLease(HttpServerRequest request) {
        String authorization = request.getHeader(HttpHeaders.AUTHORIZATION);
        return !isPublic
                && PATH.equals(request.path())
                && authorization != null
                && authenticator.namesUnknownKey(authorization);
    }

    @Override
    public BodyHandler open(Exchange exchange) {
        HttpServerRequest request = exchange.request();
        if (!PATH.equals(request.path()) || !request.method().equals(HttpMethod.GET)) {
            throw new ErrorCode(404, "NotFound")
                    .because("There is nothing at " + Quote.text(request.method() + " " + request.path())
                            + ". Sheaf's own routes are GET /-/healthy, /-/ready, /-/metrics,"
                            + " /-/openapi.json and /-/console/.");
        }
        exchange.setOperation("Metrics");
        if (!isPublic) {
            String authorization = request.getHeader(HttpHeaders.AUTHORIZATION);
            if (authorization == null || !Authenticator.isBasic(authorization)) {
                throw codeFor(Refusal.ACCESS_DENIED)
                        .because("Metrics need an access key, sent as Basic authentication. Any key will do, even one"
                                + " with no grants; or set public-metrics to true.");
            }
            exchange.setKeyId(authenticator.basic(exchange, authorization).id());
        }
        return new BodyHandler(
                0,
                _ -> new Task.Read(
                        PATH,
                        () -> Reply.verbatim(metrics.scrape())
                                .withHeader("Content-Type", "text/plain; version=0.0.4; charset=utf-8")));
    }

    @Override
    public ErrorCode codeFor(Problem problem) {
        return errors.codeFor(problem);
    }

    @Override
    public ErrorCode codeFor(Refusal refusal) {
        return errors.codeFor(refusal);
    }

    @Override
    public Reply error(Exchange exchange, ErrorCode code, String message) {
        return errors.error(exchange, code, message);
    }

    @Override
    public void addCommonHeaders(Exchange exchange, MultiMap headers) {
        errors.addCommonHeaders(exchange, headers);
    }
}
