package dev.sheaf.server;

import dev.sheaf.api.Call;
import dev.sheaf.api.Dialect;
import dev.sheaf.api.ErrorCode;
import dev.sheaf.api.Exchange;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.Refusal;
import dev.sheaf.api.Reply;
import dev.sheaf.api.Step;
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
record MetricsEndpoint(Metrics metrics, Gatekeeper gatekeeper, boolean isPublic, Dialect errors) implements Dialect {
    private static final String PATH = "/-/metrics";

    @Override
    public String name() {
        return "sheaf";
    }

    @Override
    public boolean claims(HttpServerRequest request) {
        return request.uri().startsWith("/-/");
    }

    @Override
    public Call open(Exchange exchange) {
        HttpServerRequest request = exchange.request();
        if (!PATH.equals(request.path()) || !request.method().equals(HttpMethod.GET)) {
            throw new ErrorCode(404, "NotFound")
                    .because("There is nothing at " + Quote.text(request.method() + " " + request.path())
                            + ". Sheaf's own routes are GET /-/healthy, /-/ready, /-/metrics and /-/console/.");
        }
        exchange.setOperation("Metrics");
        if (!isPublic) {
            String authorization = request.getHeader(HttpHeaders.AUTHORIZATION);
            if (authorization == null || !Gatekeeper.isBasic(authorization)) {
                throw codeFor(Refusal.ACCESS_DENIED)
                        .because("Metrics need an access key, sent as Basic authentication. Any key will do, even one"
                                + " with no grants; or set public-metrics to true.");
            }
            exchange.setKeyId(gatekeeper.basic(exchange, authorization).id());
        }
        return new Call(
                0,
                _ -> new Step.Read(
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
    public void stamp(Exchange exchange, MultiMap headers) {
        errors.stamp(exchange, headers);
    }
}
