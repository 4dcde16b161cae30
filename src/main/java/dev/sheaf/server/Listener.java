package dev.sheaf.server;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.error.Quote;
import io.netty.handler.codec.TooLongFrameException;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One event loop's HTTP server and its routes. All listeners of a server share its port. */
final class Listener extends VerticleBase {
    private static final Logger LOG = LoggerFactory.getLogger(Listener.class);

    private final HttpServerOptions options;
    private final Pipeline pipeline;
    private final Connections connections;
    private final Health health;
    private final OpenApiRoute openApi;
    private @Nullable HttpServer server;

    Listener(
            HttpServerOptions options,
            Pipeline pipeline,
            Connections connections,
            Health health,
            OpenApiRoute openApi) {
        this.options = options;
        this.pipeline = pipeline;
        this.connections = connections;
        this.health = health;
        this.openApi = openApi;
    }

    @Override
    public Future<?> start() {
        Router router = routes();
        server = vertx.createHttpServer(options)
                .connectionHandler(connections::opened)
                .exceptionHandler(e -> LOG.debug("A connection failed before its first request", e))
                .invalidRequestHandler(this::refuseMalformed)
                .requestHandler(request -> accept(request, router));
        // Listeners that ask for the same negative port share one free port.
        return server.listen(options.getPort() == 0 ? -1 : options.getPort(), options.getHost());
    }

    private Router routes() {
        Router router = Router.router(vertx);
        router.get("/-/healthy").handler(health::healthy);
        router.head("/-/healthy").handler(health::healthy);
        router.get("/-/ready").handler(health::ready);
        router.head("/-/ready").handler(health::ready);
        openApi.register(router);
        ConsoleRoutes.register(router);
        // Both APIs, and the metrics, which need credentials like them.
        router.route().handler(context -> pipeline.handle(context.request()));
        router.errorHandler(400, this::refuseUnroutable);
        router.errorHandler(404, this::refuseUnroutable);
        return router;
    }

    int port() {
        return Objects.requireNonNull(server).actualPort();
    }

    Future<Boolean> use(PemKeyCertOptions pair) {
        return Objects.requireNonNull(server)
                .updateSSLOptions(options.getSslOptions().copy().setKeyCertOptions(pair), true);
    }

    /** Stops accepting, and closes each connection as soon as it has no request in progress. */
    Future<Void> drain(Duration timeout) {
        return server == null ? Future.succeededFuture() : server.shutdown(timeout);
    }

    private void accept(HttpServerRequest request, Router router) {
        HttpServerResponse response = request.response();
        if (!connections.admit(request.connection())) {
            sayLast(request);
            pipeline.refuse(
                    request,
                    Refusal.TOO_MANY_CONNECTIONS,
                    "The server has its limit of " + Quote.number(connections.limit()) + " connections open."
                            + " Retry shortly, reuse connections, or raise server.connections and the open-file limit.");
        } else if (health.isStopping() && !request.uri().startsWith("/-/")) {
            sayLast(request);
            pipeline.refuse(request, Refusal.SHUTTING_DOWN, "The server is shutting down. Retry shortly.");
        } else if (request.version() != HttpVersion.HTTP_2 && response.writeQueueFull()) {
            // The client sends requests ahead without reading the answers, so make it wait until it has.
            request.pause();
            response.drainHandler(_ -> {
                response.drainHandler(null);
                router.handle(request);
                if (request.uri().startsWith("/-/") || response.ended()) {
                    request.resume();
                }
            });
        } else {
            router.handle(request);
        }
    }

    private static void sayLast(HttpServerRequest request) {
        if (request.version() != HttpVersion.HTTP_2) {
            request.response().putHeader(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
        }
    }

    private void refuseMalformed(HttpServerRequest request) {
        sayLast(request);
        request.response().endHandler(_ -> request.connection().close());
        pipeline.refuse(
                request,
                Refusal.MALFORMED_REQUEST,
                request.decoderResult().cause() instanceof TooLongFrameException
                        ? "The request's URL or headers are longer than " + Quote.number(options.getMaxHeaderSize())
                                + " bytes. Shorten them."
                        : "The request is not valid HTTP. Check its first line and its headers, and whether the"
                                + " endpoint should start with http:// or https://.");
    }

    private void refuseUnroutable(RoutingContext context) {
        pipeline.refuse(
                context.request(),
                Refusal.MALFORMED_REQUEST,
                "The request's Host header or path is missing or malformed. Correct the URL.");
    }
}
