package dev.sheaf.api;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpServerRequest;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Takes API requests from any event loop to their answers, within the bounds of admission control. */
public final class Pipeline {
    private static final long SWEEP_MILLIS = 250;

    /** How many workers of each kind one index may keep busy. */
    public record Workers(int search, int write, int parse) {}

    final AdmissionLimits limits;
    final RequestMemory memory;
    final WriteGate writeGate;
    final WorkerPool searchers;
    final WorkerPool writers;
    final WorkerPool parsers;

    private final List<Dialect> dialects;
    private final Set<Flight> flights = ConcurrentHashMap.newKeySet();
    private final List<Consumer<Exchange>> listeners = new CopyOnWriteArrayList<>();

    public Pipeline(List<Dialect> dialects, AdmissionLimits limits, Workers workers) {
        this.dialects = List.copyOf(dialects);
        this.limits = limits;
        this.memory = new RequestMemory(limits.memoryBytes());
        this.writeGate = new WriteGate(limits, memory);
        this.searchers = new WorkerPool("search", workers.search(), limits.queuedRequests());
        this.writers = new WorkerPool("write", workers.write(), limits.queuedRequests());
        this.parsers = new WorkerPool("parse", workers.parse(), limits.queuedRequests());
    }

    /** Deploys the worker verticles. They end with Vert.x. */
    public Future<?> start(Vertx vertx) {
        vertx.setPeriodic(SWEEP_MILLIS, _ -> {
            long now = System.nanoTime();
            flights.forEach(flight -> flight.checkDeadline(now));
            writeGate.forgetIdle();
        });
        return Future.all(pools().stream().map(pool -> pool.deploy(vertx)).toList());
    }

    /** Adds a listener that gets every request once it is over. It runs on an event loop, and must not block. */
    public void onFinish(Consumer<Exchange> listener) {
        listeners.add(listener);
    }

    public void handle(HttpServerRequest request) {
        begin(request).open();
    }

    /** Answers, in the request's own dialect, that it will not be served. */
    public void refuse(HttpServerRequest request, Refusal refusal, String message) {
        begin(request).fail(refusal.because(message));
    }

    private Flight begin(HttpServerRequest request) {
        var flight = new Flight(this, new Exchange(request, dialectOf(request), memory));
        flights.add(flight);
        return flight;
    }

    private Dialect dialectOf(HttpServerRequest request) {
        for (int i = 0; i < dialects.size() - 1; i++) {
            if (dialects.get(i).claims(request)) {
                return dialects.get(i);
            }
        }
        return dialects.getLast();
    }

    void finished(Flight flight, Exchange exchange) {
        flights.remove(flight);
        for (Consumer<Exchange> listener : listeners) {
            listener.accept(exchange);
        }
    }

    /** Visits the connection of each request in progress. */
    public void forEachBusyConnection(Consumer<HttpConnection> visitor) {
        flights.forEach(flight -> visitor.accept(flight.connection()));
    }

    public int requestsInProgress() {
        return flights.size();
    }

    public long memoryInUse() {
        return memory.used();
    }

    /** Puts that wait for a permit, for the index's backlog or for the disk. */
    public int pendingPuts() {
        return writeGate.pending();
    }

    public List<WorkerPool> pools() {
        return List.of(searchers, writers, parsers);
    }
}
