package dev.sheaf.server;

import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.api.pipeline.Sockets;
import dev.sheaf.index.shared.FileLimit;
import io.vertx.core.http.HttpConnection;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * Bounds the open connections, and closes those that start no request in time. Bytes that trickle in do not count as
 * activity, so a client cannot hold a connection by sending its headers slowly.
 */
final class Connections {
    /** Connections past the bound that are kept for a moment, to be told to retry. Further ones are just closed. */
    private static final int SURPLUS = 64;

    private static final int OTHER_FILES = 128;
    private static final long SURPLUS_NANOS = Duration.ofSeconds(1).toNanos();

    private static final class State {
        final boolean surplus;
        volatile long closeAtNanos;

        State(boolean surplus, long closeAtNanos) {
            this.surplus = surplus;
            this.closeAtNanos = closeAtNanos;
        }
    }

    private final int limit;
    private final long idleNanos;
    private final long firstRequestNanos;
    private final Map<HttpConnection, State> open = new ConcurrentHashMap<>();
    private final LongAdder turnedAway = new LongAdder();

    Connections(int limit, Duration idleTimeout, Duration requestTimeout) {
        this.limit = limit;
        this.idleNanos = idleTimeout.toNanos();
        this.firstRequestNanos = Math.min(idleNanos, requestTimeout.toNanos());
    }

    /** Returns how many connections fit in the open-file limit beside the indexes and the JVM. */
    static int mostThatFilesAllow() {
        long files = FileLimit.descriptors();
        long spare = files - FileLimit.forIndexes() - OTHER_FILES - SURPLUS;
        return Math.clamp(Math.max(spare, files / 8), 1, Integer.MAX_VALUE);
    }

    void opened(HttpConnection connection) {
        // A peer that resets its connection or speaks no HTTP is no news to an operator.
        connection.exceptionHandler(_ -> {});
        int count = open.size();
        boolean surplus = count >= limit;
        if (surplus) {
            turnedAway.increment();
        }
        if (count - SURPLUS >= limit) {
            Sockets.abort(connection);
            return;
        }
        open.put(connection, new State(surplus, System.nanoTime() + (surplus ? SURPLUS_NANOS : firstRequestNanos)));
        connection.closeHandler(_ -> open.remove(connection));
    }

    /** Notes a request, and returns whether its connection is within the bound. */
    boolean admit(HttpConnection connection) {
        State state = open.get(connection);
        if (state == null || state.surplus) {
            return false;
        }
        state.closeAtNanos = System.nanoTime() + idleNanos;
        return true;
    }

    void closeIdle(Pipeline pipeline) {
        pipeline.forEachBusyConnection(this::admit);
        long now = System.nanoTime();
        open.forEach((connection, state) -> {
            if (now - state.closeAtNanos > 0) {
                Sockets.abort(connection);
            }
        });
    }

    int limit() {
        return limit;
    }

    int count() {
        return open.size();
    }

    long turnedAway() {
        return turnedAway.sum();
    }
}
