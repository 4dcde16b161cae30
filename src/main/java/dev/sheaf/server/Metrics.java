package dev.sheaf.server;

import dev.sheaf.api.admission.WorkerPool;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.LeaseGate;
import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.index.EngineStats;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;

/** What Prometheus scrapes. No label comes from a client, so the number of series is fixed. */
final class Metrics implements AutoCloseable {
    private static final Duration[] LATENCY_BUCKETS = LongStream.of(
                    250,
                    500,
                    1_000,
                    2_500,
                    5_000,
                    10_000,
                    25_000,
                    50_000,
                    100_000,
                    250_000,
                    500_000,
                    1_000_000,
                    2_500_000,
                    10_000_000)
            .mapToObj(micros -> Duration.ofNanos(micros * 1_000))
            .toArray(Duration[]::new);

    private record Series(String api, String operation, int status) {}

    private record RefusalSeries(String api, String cause) {}

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final JvmGcMetrics collections = new JvmGcMetrics();
    private final Map<Series, Timer> timers = new ConcurrentHashMap<>();
    private final Map<RefusalSeries, Counter> refusals = new ConcurrentHashMap<>();
    private final Catalog catalog;
    private volatile EngineStats engine;

    Metrics(Catalog catalog) {
        this.catalog = catalog;
        this.engine = catalog.stats();
        collections.bindTo(registry);
        new JvmMemoryMetrics().bindTo(registry);
        new ProcessorMetrics().bindTo(registry);
        new FileDescriptorMetrics().bindTo(registry);
        new UptimeMetrics().bindTo(registry);
        gauge("sheaf.indexes.open", "Indexes that are open", () -> engine.openIndexes());
        gauge("sheaf.unindexed.vectors", "Vectors that wait for sealing or for a graph", () -> engine.unindexedRows());
        gauge("sheaf.jobs.running", "Seals and merges that are running", () -> engine.runningJobs());
        gauge("sheaf.disk.used.bytes", "The files of all indexes", () -> engine.bytesOnDisk());
        gauge("sheaf.disk.free.bytes", "Free space on the data folder's disk", () -> engine.freeDiskBytes());
        counter("sheaf.seals", "Logs sealed into segments", EngineStats::seals);
        counter("sheaf.merges", "Merges of segments", EngineStats::merges);
        counter("sheaf.jobs.failed", "Seals and merges that failed and will be tried again", EngineStats::failedJobs);
        counter("sheaf.segments.written.bytes", "Written by seals and merges", EngineStats::bytesWritten);
        gauge(
                "sheaf.damaged.files",
                "Files in use that are known to be damaged",
                () -> catalog.scrubStats().damagedFiles());
        counter(
                "sheaf.scrub.bytes",
                "Verified by the background scrub",
                _ -> catalog.scrubStats().bytesScrubbed());
        counter(
                "sheaf.scrub.passes",
                "Times that the scrub has been through all files",
                _ -> catalog.scrubStats().passes());
        watchRecall();
    }

    private void watchRecall() {
        counter(
                "sheaf.recall.checks",
                "Queries compared with their exact answers",
                _ -> catalog.recallStats().checks());
        counter(
                "sheaf.recall.check.seconds",
                "Processor time charged to those checks",
                _ -> catalog.recallStats().seconds());
        gauge(
                "sheaf.recall.measured",
                "The recall of recently checked queries",
                () -> catalog.recallStats().recall());
        gauge(
                "sheaf.recall.target",
                "The recall that they asked for",
                () -> catalog.recallStats().targetRecall());
        gauge(
                "sheaf.recall.effort",
                "How many times as wide their walks are as calibrated",
                () -> catalog.recallStats().effort());
    }

    void watch(Pipeline pipeline, Connections connections) {
        pipeline.onFinish(this::record);
        gauge("sheaf.requests.active", "Requests in progress", pipeline::requestsInProgress);
        gauge("sheaf.request.memory.bytes", "Memory held for requests in progress", pipeline::memoryInUse);
        gauge("sheaf.puts.pending", "Puts that wait for a permit, the backlog or the disk", pipeline::pendingPuts);
        gauge("sheaf.connections.open", "Open connections", connections::count);
        FunctionCounter.builder("sheaf.connections.refused", connections, Connections::turnedAway)
                .description("Connections that came past the limit")
                .register(registry);
        watch(pipeline.pools());
    }

    void watch(ServerCluster cluster) {
        new ClusterMetrics(cluster.node()).bindTo(registry);
        watch(cluster.pools());
    }

    private void watch(List<WorkerPool> pools) {
        for (WorkerPool pool : pools) {
            Gauge.builder("sheaf.requests.queued", pool::queued)
                    .description("Requests that wait for a worker")
                    .tag("pool", pool.name())
                    .register(registry);
        }
    }

    void watch(ServerStore store, LeaseGate gate) {
        new StoreMetrics(store).bindTo(registry);
        gauge("sheaf.store.lease.waiting", "Requests that wait for the lease", gate::waiting);
    }

    String scrape() {
        engine = catalog.stats();
        return registry.scrape();
    }

    private void record(Exchange exchange) {
        String api = exchange.dialect().name();
        timers.computeIfAbsent(new Series(api, exchange.operation(), exchange.status()), this::timer)
                .record(exchange.elapsed());
        if (!exchange.cause().isEmpty()) {
            refusals.computeIfAbsent(new RefusalSeries(api, exchange.cause()), this::refusalCounter)
                    .increment();
        }
    }

    private Timer timer(Series series) {
        return Timer.builder("sheaf.request.duration")
                .description("From a request's headers to the last byte of its response")
                .tags("api", series.api(), "operation", series.operation(), "status", String.valueOf(series.status()))
                .serviceLevelObjectives(LATENCY_BUCKETS)
                .register(registry);
    }

    private Counter refusalCounter(RefusalSeries series) {
        return Counter.builder("sheaf.refusals")
                .description("Requests answered with an error")
                .tags("api", series.api(), "cause", series.cause())
                .register(registry);
    }

    private void gauge(String name, String description, Supplier<Number> value) {
        Gauge.builder(name, value).description(description).register(registry);
    }

    private void counter(String name, String description, ToDoubleFunction<EngineStats> count) {
        FunctionCounter.builder(name, this, metrics -> count.applyAsDouble(metrics.engine))
                .description(description)
                .register(registry);
    }

    @Override
    public void close() {
        collections.close();
        registry.close();
    }
}
