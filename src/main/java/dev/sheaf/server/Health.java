package dev.sheaf.server;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The two probes. They need no credentials, and tell nothing about the data. */
final class Health {
    /** Anyone may ask, so one trial write answers all who do for this long. */
    private static final Duration TRIAL_HOLDS = Duration.ofSeconds(1);

    private static final Duration TRIAL_TIMEOUT = Duration.ofSeconds(10);
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");

    private final Runnable trialWrite;
    private volatile boolean stopping;
    private volatile boolean wasWritable = true;
    private @Nullable CompletableFuture<Boolean> trial;
    private volatile long trialEnded;

    /** The trial write blocks, and throws if it fails. */
    Health(Runnable trialWrite) {
        this.trialWrite = trialWrite;
    }

    void healthy(RoutingContext context) {
        answer(context, 200, "Sheaf is healthy.\n");
    }

    void ready(RoutingContext context) {
        if (stopping) {
            answer(context, 503, "Sheaf is shutting down.\n");
            return;
        }
        Future.fromCompletionStage(recentTrial(context.vertx()), context.vertx().getOrCreateContext())
                .timeout(TRIAL_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                .otherwise(false)
                .onSuccess(writable -> {
                    if (writable) {
                        answer(context, 200, "Sheaf is ready.\n");
                    } else {
                        answer(context, 503, "Sheaf cannot store writes. Its log has the cause.\n");
                    }
                });
    }

    private synchronized CompletableFuture<Boolean> recentTrial(Vertx vertx) {
        if (trial == null || (trial.isDone() && System.nanoTime() - trialEnded > TRIAL_HOLDS.toNanos())) {
            trial = vertx.executeBlocking(this::isWritable, false)
                    .toCompletionStage()
                    .toCompletableFuture();
        }
        return trial;
    }

    private boolean isWritable() {
        try {
            trialWrite.run();
            wasWritable = true;
        } catch (RuntimeException e) {
            if (wasWritable) {
                LOG.error("Sheaf is not ready, as it cannot store writes. {}", e.getMessage());
            }
            wasWritable = false;
        }
        trialEnded = System.nanoTime();
        return wasWritable;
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
