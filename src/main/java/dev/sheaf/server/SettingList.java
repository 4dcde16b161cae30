package dev.sheaf.server;

import static dev.sheaf.server.SettingValues.choice;
import static dev.sheaf.server.SettingValues.count;
import static dev.sheaf.server.SettingValues.duration;
import static dev.sheaf.server.SettingValues.durationText;
import static dev.sheaf.server.SettingValues.durationUpTo;
import static dev.sheaf.server.SettingValues.fraction;
import static dev.sheaf.server.SettingValues.matching;
import static dev.sheaf.server.SettingValues.orAuto;
import static dev.sheaf.server.SettingValues.size;
import static dev.sheaf.server.SettingValues.sizeText;

import dev.sheaf.api.security.Authenticator.BasicAuth;
import dev.sheaf.auth.Secret;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataLimits;
import dev.sheaf.filter.FilterLimits;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Query;
import dev.sheaf.storage.remote.RemoteOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/** Every setting, with its default and its range. {@code conf/sheaf.yaml} says what each one does. */
final class SettingList {
    private static final List<Setting<?>> ALL = new ArrayList<>();
    private static final EngineOptions ENGINE = EngineOptions.defaults();
    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final long HEAP = Runtime.getRuntime().maxMemory();
    private static final int MANY = 1_000_000_000;
    private static final int MOST_THREADS = 1_024;
    private static final long MOST_BYTES = 1L << 50;
    private static final Duration MOMENT = Duration.ofMillis(1);

    static final Setting<Path> DATA = add("data", "./data", SettingValues::path);
    static final Setting<String> HOST = add(
            "host", "127.0.0.1", matching("[A-Za-z0-9._:%-]+", "a host name or an IP address, such as 0.0.0.0 or ::1"));
    static final Setting<Integer> PORT = add("port", 9400, count(0, 65_535));
    static final Setting<Boolean> DEMO = add("demo", false, SettingValues::flag);
    static final Setting<Integer> WRITE_QPS = add("write-qps", 5, count(0, 1_000_000));
    static final Setting<Duration> WRITE_WAIT = add("write-wait", "2s", duration(Duration.ZERO));
    static final Setting<Double> TARGET_RECALL =
            add("target-recall", Query.DEFAULT_RECALL, fraction(Query.LOWEST_RECALL, Query.HIGHEST_RECALL));
    static final Setting<BasicAuth> BASIC_AUTH = add("basic-auth", "secure", choice(BasicAuth.class));
    static final Setting<Boolean> PUBLIC_METRICS = add("public-metrics", false, SettingValues::flag);
    static final Setting<RequestLog.Detail> LOG_REQUESTS =
            add("log-requests", "faults", choice(RequestLog.Detail.class));

    static final Setting<Optional<Path>> TLS_CERTIFICATE = add("tls.certificate", "", SettingValues::optionalPath);
    static final Setting<Optional<Path>> TLS_KEY = add("tls.key", "", SettingValues::optionalPath);

    // StoreOptions checks the first five together, and repeats none of them, since a secret may be in the wrong one.
    static final Setting<String> STORE_URL = add("store.url", "", text -> text);
    static final Setting<String> STORE_ENDPOINT = add("store.endpoint", "", text -> text);
    static final Setting<String> STORE_REGION = add("store.region", "", text -> text);
    static final Setting<String> STORE_KEY_ID = add("store.access-key-id", "", text -> text);
    static final Setting<Secret> STORE_SECRET = add("store.secret-access-key", "", Secret::new);
    static final Setting<OptionalLong> STORE_CACHE_SIZE = add(
            "store.cache-size",
            "auto",
            orAuto(size(StoreSettings.LEAST_CACHE_BYTES, MOST_BYTES).andThen(OptionalLong::of), OptionalLong::empty));
    static final Setting<Duration> STORE_LEASE = add(
            "store.lease",
            durationText(RemoteOptions.defaults().lease()),
            durationUpTo(RemoteOptions.defaults().lease()));

    static final Setting<Boolean> CLUSTER = add("cluster.enabled", false, SettingValues::flag);
    static final Setting<String> CLUSTER_HOST = add(
            "cluster.host", "", matching("[A-Za-z0-9._:%-]{0,200}", "a host name or an IP address of this machine"));
    static final Setting<Integer> CLUSTER_PORT = add("cluster.port", 0, count(0, 65_535));
    static final Setting<Long> SPREAD_SIZE = add("cluster.spread-size", "256MB", size(1 << 20, MOST_BYTES));
    static final Setting<Integer> BUSY_READS = add("cluster.busy-reads", 50, count(0, MANY));

    static final Setting<String> OSS_REGION = region("oss", "cn-hangzhou");
    static final LimitSettings OSS = new LimitSettings("oss", Limits.OSS, 100 << 20);

    static final Setting<String> S3_REGION = region("s3", "us-east-1");
    static final LimitSettings S3 = new LimitSettings("s3", s3Limits(), 20 << 20);

    static final Setting<Integer> CONNECTIONS = add("server.connections", 10_000, count(1, MANY));
    static final Setting<Duration> IDLE_TIMEOUT = add("server.idle-timeout", "2m", duration(MOMENT));
    static final Setting<Duration> REQUEST_TIMEOUT = add("server.request-timeout", "30s", duration(MOMENT));
    static final Setting<Long> REQUEST_MEMORY =
            add("server.request-memory", "auto", orAuto(size(4 << 20, MOST_BYTES), () -> HEAP / 4));
    static final Setting<Duration> MEMORY_WAIT = add("server.memory-wait", "2s", duration(Duration.ZERO));
    static final Setting<Integer> QUEUED_REQUESTS = add("server.queued-requests", 8_192, count(1, MANY));
    static final Setting<Integer> EVENT_LOOPS = threads("server.event-loops", Math.max(1, CORES / 2));
    static final Setting<Integer> SEARCH_THREADS = threads("server.search-threads", CORES);
    static final Setting<Integer> WRITE_THREADS = threads("server.write-threads", Math.max(4, CORES / 2));
    static final Setting<Integer> PARSE_THREADS = threads("server.parse-threads", Math.max(1, CORES / 2));

    static final Setting<Integer> HEAD_ROWS = add("engine.head-rows", ENGINE.headRows(), count(1, MANY));
    static final Setting<Duration> SEAL_DELAY =
            add("engine.seal-delay", durationText(ENGINE.sealDelay()), duration(Duration.ZERO));
    static final Setting<Integer> GRAPH_ROWS = add("engine.graph-rows", ENGINE.graphRows(), count(1, MANY));
    static final Setting<Integer> SEGMENT_ROWS = add("engine.segment-rows", ENGINE.segmentRows(), count(1, MANY));
    static final Setting<Integer> UNINDEXED_ROWS = add("engine.unindexed-rows", ENGINE.unindexedRows(), count(1, MANY));
    static final Setting<Integer> BUILD_THREADS = threads("engine.build-threads", ENGINE.buildThreads());
    static final Setting<Long> BUILD_MEMORY =
            add("engine.build-memory", "auto", orAuto(size(1 << 20, MOST_BYTES), ENGINE::buildMemoryBytes));
    static final Setting<Integer> BUILD_NICENESS = add("engine.build-niceness", ENGINE.buildNiceness(), count(0, 19));
    static final Setting<Integer> OPEN_INDEXES = add("engine.open-indexes", ENGINE.openIndexes(), count(1, MANY));
    static final Setting<Duration> IDLE_CLOSE =
            add("engine.idle-close", durationText(ENGINE.idleClose()), duration(MOMENT));
    static final Setting<Long> DISK_RESERVE =
            add("engine.disk-reserve", sizeText(ENGINE.diskReserveBytes()), size(0, MOST_BYTES));
    static final Setting<Long> SCRUB_RATE = add("engine.scrub-rate", "8MB", size(0, MOST_BYTES));
    static final Setting<Duration> SCRUB_INTERVAL = add("engine.scrub-interval", "1h", duration(MOMENT));

    private SettingList() {}

    static List<Setting<?>> all() {
        return Collections.unmodifiableList(ALL);
    }

    static <T> Setting<T> add(String name, Object defaultValue, Function<String, T> parser) {
        var setting = new Setting<>(name, defaultValue.toString(), parser);
        ALL.add(setting);
        return setting;
    }

    private static Setting<Integer> threads(String name, int automatic) {
        return add(name, "auto", orAuto(count(1, MOST_THREADS), () -> automatic));
    }

    private static Setting<String> region(String api, String region) {
        return add(api + ".region", region, matching("[a-z0-9-]{1,64}", "a region's name, such as " + region));
    }

    private static Limits s3Limits() {
        Limits oss = Limits.OSS;
        return new Limits(
                10_000,
                10_000,
                oss.vectorsPerIndex(),
                oss.dimension(),
                oss.nonFilterableKeys(),
                oss.nonFilterableKeyCharacters(),
                1_024,
                1_024,
                oss.vectorsPerPut(),
                oss.keysPerGet(),
                oss.keysPerDelete(),
                oss.vectorsPerPage(),
                10_000,
                new MetadataLimits(100 << 10, 50, 40 << 10, 40 << 10, true),
                new FilterLimits(64 << 10, 100, 8, false));
    }
}
