package dev.sheaf.server;

import dev.sheaf.cluster.ClusterNode;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Supplier;

/** This node's part in the cluster. Reading them asks no other node. */
final class ClusterMetrics implements MeterBinder {
    private final ClusterNode node;

    ClusterMetrics(ClusterNode node) {
        this.node = node;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        gauge(registry, "nodes", "The members that this node sees, itself among them", node::memberCount);
        gauge(
                registry,
                "indexes.written",
                "The indexes that this node is the writer of",
                () -> node.ownStatus().writtenIndexes());
        gauge(
                registry,
                "share.bytes",
                "The segments of spread indexes that it is to search",
                () -> node.ownStatus().shareBytes());
        gauge(
                registry,
                "uncached.bytes",
                "Those of them that it has not cached yet",
                () -> node.ownStatus().uncachedBytes());
    }

    private static void gauge(MeterRegistry registry, String name, String description, Supplier<Number> value) {
        Gauge.builder("sheaf.cluster." + name, value).description(description).register(registry);
    }
}
