package dev.sheaf.server;

import dev.sheaf.api.pipeline.Dialect;
import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Serves the OpenAPI description to anyone: it is the same on every server. The first request generates it. */
final class OpenApiRoute {
    static final String PATH = "/-/openapi.json";

    private final List<Dialect> dialects;
    private volatile @Nullable Buffer document;

    OpenApiRoute(List<Dialect> dialects) {
        this.dialects = dialects;
    }

    void register(Router router) {
        router.route(PATH).method(HttpMethod.GET).method(HttpMethod.HEAD).handler(this::serve);
    }

    private void serve(RoutingContext context) {
        Buffer known = document;
        Future<Buffer> ready =
                known != null ? Future.succeededFuture(known) : context.vertx().executeBlocking(this::generate);
        ready.onFailure(context::fail)
                .onSuccess(body -> context.response()
                        .putHeader(HttpHeaders.CONTENT_TYPE, "application/json")
                        .putHeader(HttpHeaders.CACHE_CONTROL, "no-cache")
                        .putHeader("x-content-type-options", "nosniff")
                        .end(body));
    }

    private synchronized Buffer generate() {
        Buffer known = document;
        if (known == null) {
            known = OpenApiDocument.describe(dialects).toBuffer();
            document = known;
        }
        return known;
    }
}
