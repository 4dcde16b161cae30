package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.AdmissionControl;
import dev.sheaf.api.admission.AdmissionLimits;
import dev.sheaf.api.admission.WorkerPool;
import dev.sheaf.api.admission.WritePermits;
import dev.sheaf.api.error.Refusal;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes API requests from any event loop to their answers, within the bounds of admission control. */
public final class Pipeline {
    private static final long SWEEP_MILLIS = 250;

    /**
     * How many workers of each kind one index may keep busy.
     *
     * @param busyIndexes how many indexes may do so at once, and still leave a search and a write worker for the rest
     */
    public record Workers(int search, int write, int parse, int busyIndexes) {}

    private final AdmissionControl admission;
    private final List<Dialect> dialects;
    private final @Nullable LeaseGate gate;
    private final Set<RequestLifecycle> inProgress = ConcurrentHashMap.newKeySet();
    private final List<Consumer<Exchange>> listeners = new CopyOnWriteArrayList<>();

    /** @param gate null with no object store */
    public Pipeline(
            List<Dialect> dialects,
            AdmissionLimits limits,
            Workers workers,
            WritePermits permits,
            @Nullable LeaseGate gate) {
        this.dialects = List.copyOf(dialects);
        this.admission = AdmissionControl.of(
                limits, permits, workers.search(), workers.write(), workers.parse(), workers.busyIndexes());
        this.gate = gate;
    }

    /** Deploys the worker verticles. They end with Vert.x. */
    public Future<?> start(Vertx vertx) {
        vertx.setPeriodic(SWEEP_MILLIS, _ -> {
            long now = System.nanoTime();
            inProgress.forEach(lifecycle -> lifecycle.checkDeadline(now));
        });
        return Future.all(pools().stream().map(pool -> pool.deploy(vertx)).toList());
    }

    /** Adds a listener that gets every request once it is over. It runs on an event loop, and must not block. */
    public void onFinish(Consumer<Exchange> listener) {
        listeners.add(listener);
    }

    public void handle(HttpServerRequest request) {
        begin(request).start(gate);
    }

    /** Answers, in the request's own dialect, that it will not be served. */
    public void refuse(HttpServerRequest request, Refusal refusal, String message) {
        begin(request).fail(refusal.because(message));
    }

    private RequestLifecycle begin(HttpServerRequest request) {
        var lifecycle = new RequestLifecycle(
                new Exchange(request, dialectOf(request), admission.memory()), admission, this::finished);
        inProgress.add(lifecycle);
        return lifecycle;
    }

    private Dialect dialectOf(HttpServerRequest request) {
        for (int i = 0; i < dialects.size() - 1; i++) {
            if (dialects.get(i).claims(request)) {
                return dialects.get(i);
            }
        }
        return dialects.getLast();
    }

    private void finished(RequestLifecycle lifecycle) {
        inProgress.remove(lifecycle);
        for (Consumer<Exchange> listener : listeners) {
            listener.accept(lifecycle.exchange());
        }
    }

    /** Visits the connection of each request in progress. */
    public void forEachBusyConnection(Consumer<HttpConnection> visitor) {
        inProgress.forEach(
                lifecycle -> visitor.accept(lifecycle.exchange().request().connection()));
    }

    public int requestsInProgress() {
        return inProgress.size();
    }

    public long memoryInUse() {
        return admission.memory().used();
    }

    /** Puts that wait for a permit, for the index's backlog or for the disk. */
    public int pendingPuts() {
        return admission.writeThrottle().pending();
    }

    public List<WorkerPool> pools() {
        return admission.pools();
    }
}
