package dev.sheaf.server;

import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.s3.RequestKind;
import dev.sheaf.storage.s3.S3ObjectStore;
import dev.sheaf.storage.s3.StoreStats;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.ToDoubleFunction;

/** The traffic with the object store, and the cache of it. Reading them sends no request. */
record StoreMetrics(ServerStore store) implements MeterBinder {
    @Override
    public void bindTo(MeterRegistry registry) {
        if (store.objects() instanceof S3ObjectStore s3) {
            bindTraffic(registry, s3.stats());
        }
        SegmentCache cache = store.cache();
        Gauge.builder("sheaf.cache.bytes", () -> cache.stats().bytes())
                .description("What the cache holds on disk")
                .register(registry);
        Gauge.builder("sheaf.cache.limit.bytes", () -> cache.stats().mostBytes())
                .description("The most that it may hold")
                .register(registry);
        counter(
                registry,
                "sheaf.cache.hits",
                "Reads of a segment that was in the cache whole",
                cache,
                it -> it.stats().hits());
        counter(
                registry,
                "sheaf.cache.misses",
                "Reads of a segment by ranges",
                cache,
                it -> it.stats().misses());
    }

    private static void bindTraffic(MeterRegistry registry, StoreStats stats) {
        for (RequestKind kind : RequestKind.values()) {
            String[] tag = {"kind", kind.label()};
            counter(
                    registry,
                    "sheaf.store.requests",
                    "Requests to the store, with retries",
                    stats,
                    it -> it.requests(kind),
                    tag);
            counter(
                    registry,
                    "sheaf.store.failures",
                    "Those that failed, even if a retry did not",
                    stats,
                    it -> it.failures(kind),
                    tag);
        }
        String content = "Objects' content, to the store and from it";
        counter(registry, "sheaf.store.bytes", content, stats, StoreStats::bytesSent, "kind", RequestKind.PUT.label());
        counter(
                registry,
                "sheaf.store.bytes",
                content,
                stats,
                StoreStats::bytesReceived,
                "kind",
                RequestKind.GET.label());
    }

    private static <T> void counter(
            MeterRegistry registry,
            String name,
            String description,
            T source,
            ToDoubleFunction<T> count,
            String... tags) {
        FunctionCounter.builder(name, source, count)
                .description(description)
                .tags(tags)
                .register(registry);
    }
}
