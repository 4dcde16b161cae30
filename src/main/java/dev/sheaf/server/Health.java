package dev.sheaf.server;

import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;

/** The two probes. They need no credentials, and tell nothing about the data. */
final class Health {
    private volatile boolean stopping;

    void healthy(RoutingContext context) {
        answer(context, 200, "Sheaf is healthy.\n");
    }

    void ready(RoutingContext context) {
        if (stopping) {
            answer(context, 503, "Sheaf is shutting down.\n");
        } else {
            answer(context, 200, "Sheaf is ready.\n");
        }
    }

    boolean isStopping() {
        return stopping;
    }

    void stop() {
        stopping = true;
    }

    private static void answer(RoutingContext context, int status, String text) {
        context.response()
                .setStatusCode(status)
                .putHeader(HttpHeaders.CONTENT_TYPE, "text/plain; charset=utf-8")
                .putHeader(HttpHeaders.CACHE_CONTROL, "no-store")
                .end(text);
    }
}
