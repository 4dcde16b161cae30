package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterParser;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** A real catalog with one bucket, and short ways to use its indexes. */
public class Store implements AutoCloseable {
    public static final Duration SOON = Duration.ofMillis(20);
    public static final Duration NEVER = Duration.ofDays(1);

    private final Function<EngineOptions, Catalog> opener;
    private EngineOptions options;
    private Catalog catalog;

    public Store(Path folder, EngineOptions options) {
        this(options, each -> Catalog.open(folder, each));
    }

    public Store(EngineOptions options, Function<EngineOptions, Catalog> opener) {
        this.opener = opener;
        this.options = options;
        catalog = opener.apply(options);
        if (catalog.findBucket("bucket").isEmpty()) {
            catalog.createBucket("bucket", Map.of(), Limits.OSS);
        }
    }

    public static EngineOptions options(int headRows, Duration sealDelay, int graphRows) {
        return new EngineOptions(headRows, sealDelay, graphRows, 1 << 20, 1 << 20, 2, 1 << 29, 0, 128, NEVER, 0);
    }

    /** Seals after the shortest pause, and builds graphs for small segments too. */
    public static EngineOptions eager() {
        return options(10_000, SOON, 500);
    }

    /** The same, with build memory for a little under so many short vectors. */
    public static EngineOptions buildingInMemory(int rows) {
        long memory = (long) rows * SegmentWriter.buildBytesPerRow(1);
        return new EngineOptions(10_000, SOON, 500, 1 << 20, 1 << 20, 2, memory, 0, 128, NEVER, 0);
    }

    /** In the text, a single quote stands for a double one. */
    public static Filter filter(String json) {
        return FilterParser.parse(json.replace('\'', '"'), Limits.OSS.filter());
    }

    public static void await(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + Duration.ofMinutes(10).toNanos();
        while (!condition.getAsBoolean()) {
            assertThat(deadline - System.nanoTime())
                    .as("time left for: " + what)
                    .isPositive();
            LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
        }
    }

    public static List<Path> files(Path folder, String suffix) {
        try (var all = Files.walk(folder)) {
            return all.filter(
                            file -> Files.isRegularFile(file) && file.toString().endsWith(suffix))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void copy(Path from, Path to) throws IOException {
        for (Path file : files(from, "")) {
            Path target = to.resolve(from.relativize(file));
            Files.createDirectories(target.getParent());
            Files.copy(file, target);
        }
    }

    public static long bytes(Path folder) {
        return files(folder, "").stream()
                .mapToLong(file -> file.toFile().length())
                .sum();
    }

    /** The messages of all that a check of the folder finds wrong. */
    public static List<String> faults(Path folder) {
        var faults = new ArrayList<String>();
        Inspection.run(folder, finding -> {
            if (finding instanceof Inspection.Finding.Faulty(String message)) {
                faults.add(message);
            }
        });
        return faults;
    }

    public Catalog catalog() {
        return catalog;
    }

    public Bucket bucket() {
        return catalog().bucket("bucket");
    }

    public VectorIndex index(String name) {
        return bucket().index(name);
    }

    public void create(String name, int dimension, Metric metric, String... nonFilterable) {
        bucket().createIndex(name, new Shape(dimension, metric, List.of(nonFilterable)), Map.of(), Limits.OSS);
    }

    public void put(String name, List<VectorRecord> vectors) {
        VectorIndex index = index(name);
        for (int from = 0; from < vectors.size(); from += 500) {
            put(index, vectors.subList(from, Math.min(vectors.size(), from + 500)));
        }
    }

    /** Puts one batch as a client does: it waits when it is told to, and repeats a put that the backlog refused. */
    public static void put(VectorIndex index, List<VectorRecord> batch) {
        for (int attempt = 1; ; attempt++) {
            LockSupport.parkNanos(index.writeDelay().toNanos());
            try {
                index.put(index.check(batch, Limits.OSS));
                return;
            } catch (SheafException e) {
                if (!e.getMessage().contains("waiting to be indexed") || attempt == 20) {
                    throw e;
                }
            }
        }
    }

    public void delete(String name, List<String> keys) {
        for (int from = 0; from < keys.size(); from += 500) {
            LockSupport.parkNanos(index(name).writeDelay().toNanos());
            index(name).delete(keys.subList(from, Math.min(keys.size(), from + 500)), Limits.OSS);
        }
    }

    public QueryResult query(String name, float[] vector, int topK, Filter filter, double recall) {
        return index(name).query(new Query(vector, topK, filter, recall, true), Limits.OSS);
    }

    public List<VectorRecord> list(String name, Filter filter, int pageSize, int slices, int slice) {
        return list(index(name), filter, pageSize, slices, slice);
    }

    public static List<VectorRecord> list(VectorIndex index, Filter filter, int pageSize, int slices, int slice) {
        var vectors = new ArrayList<VectorRecord>();
        Page<VectorRecord> page;
        do {
            String after = vectors.isEmpty() ? "" : vectors.getLast().key();
            page = index.list(new Listing(after, pageSize, filter, slices, slice, Projection.EVERYTHING), Limits.OSS);
            assertThat(page.items().isEmpty())
                    .as("an empty page after the first")
                    .isIn(false, after.isEmpty());
            vectors.addAll(page.items());
        } while (page.more());
        return vectors;
    }

    public List<VectorRecord> list(String name) {
        return list(name, Filter.EVERYTHING, 1_000, 1, 0);
    }

    public void settle(String name) {
        await(name + " to settle", () -> index(name).stats().settled());
        assertThat(failedJobs()).as("failed seals and merges").isZero();
    }

    long failedJobs() {
        return catalog.stats().failedJobs();
    }

    public void restart() {
        restart(options);
    }

    public void restart(EngineOptions newOptions) {
        catalog.close();
        options = newOptions;
        catalog = opener.apply(options);
    }

    @Override
    public void close() {
        catalog.close();
    }
}
