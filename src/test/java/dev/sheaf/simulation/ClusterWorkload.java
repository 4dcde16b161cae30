package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;

/** What clients ask of a cluster's nodes in one history. Each read is checked against all the writes so far. */
final class ClusterWorkload {
    static final List<String> INDEXES = List.of("kept", "kept", "passing");

    private static final int PAIRS = 3;
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());

    private final Random random;
    private final Consumer<String> trace;
    private final Map<String, RegisterHistory> registers = new HashMap<>();
    private long clock;
    private int acknowledged;

    ClusterWorkload(Random random, Consumer<String> trace) {
        this.random = random;
        this.trace = trace;
    }

    int acknowledgedWrites() {
        return acknowledged;
    }

    void begin(Catalog catalog) {
        catalog.createBucket("bucket", Map.of(), Limits.OSS);
    }

    void write(Catalog catalog, String name) {
        Bucket bucket = catalog.bucket("bucket");
        if (bucket.findIndex(name).isEmpty()) {
            String birth = Long.toString(++clock);
            record(register(name), birth, () -> bucket.createIndex(name, SHAPE, Map.of("birth", birth), Limits.OSS));
        }
        VectorIndex index = bucket.index(name);
        int pair = random.nextInt(PAIRS);
        RegisterHistory register = register(index.id() + " pair " + pair);
        List<String> keys = List.of("a" + pair, "b" + pair);
        if (random.nextInt(6) == 0) {
            record(register, null, () -> index.delete(keys, Limits.OSS));
        } else {
            float version = ++clock;
            List<VectorRecord> halves = keys.stream()
                    .map(key -> new VectorRecord(key, new float[] {version}, Metadata.EMPTY))
                    .toList();
            record(register, version, () -> index.put(index.check(halves, Limits.OSS)));
        }
        acknowledged++;
    }

    void deleteIndex(Catalog catalog) {
        Bucket bucket = catalog.bucket("bucket");
        record(register(INDEXES.getLast()), null, () -> bucket.deleteIndex(INDEXES.getLast()));
    }

    void changeAttribute(Catalog catalog) {
        Bucket bucket = catalog.bucket("bucket");
        String value = Long.toString(++clock);
        record(register("policy"), value, () -> bucket.updateAttributes(attributes -> attributes.put("policy", value)));
    }

    void read(Catalog catalog, String name) {
        long begun = ++clock;
        Bucket bucket = catalog.bucket("bucket");
        register("policy").read(bucket.attributes().get("policy"), begun, ++clock);
        Optional<VectorIndex> index = bucket.findIndex(name);
        register(name).read(index.map(each -> each.attributes().get("birth")).orElse(null), begun, ++clock);
        if (index.isPresent()) {
            var found = new HashMap<String, Float>();
            Store.list(index.get(), Filter.EVERYTHING, 100, 1, 0).forEach(row -> found.put(row.key(), row.data()[0]));
            for (int pair = 0; pair < PAIRS; pair++) {
                assertThat(found.get("a" + pair)).as("the halves of a batch").isEqualTo(found.get("b" + pair));
                register(index.get().id() + " pair " + pair).read(found.get("a" + pair), begun, ++clock);
            }
            trace.accept(new TreeMap<>(found).toString());
        }
    }

    private RegisterHistory register(String name) {
        return registers.computeIfAbsent(name, RegisterHistory::new);
    }

    private void record(RegisterHistory register, Object value, Runnable change) {
        RegisterHistory.Write write = register.begin(value, ++clock);
        change.run();
        register.acknowledged(write, ++clock);
    }
}
