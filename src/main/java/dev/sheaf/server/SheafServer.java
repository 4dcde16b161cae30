package dev.sheaf.server;

import dev.sheaf.api.accesslog.AccessLog;
import dev.sheaf.api.admission.WriteCap;
import dev.sheaf.api.admission.WritePermits;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.oss.OssDialect;
import dev.sheaf.api.pipeline.Dialect;
import dev.sheaf.api.pipeline.LeaseGate;
import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.api.s3.S3Dialect;
import dev.sheaf.api.security.Authenticator;
import dev.sheaf.api.security.Authorizer;
import dev.sheaf.auth.AccessControl;
import dev.sheaf.auth.KeyStore;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.cluster.ClusterNode;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.Lease;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.HttpServerOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running server: the catalog, the keys, the pipeline and the listeners, started in order and stopped in reverse. */
public final class SheafServer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");
    private static final Duration DRAIN = Duration.ofSeconds(5);
    private static final int MOST_HEADER_BYTES = 16 << 10;

    private final Deque<AutoCloseable> parts;
    private final Settings settings;
    private final ServedData served;
    private final Catalog catalog;
    private final KeyStore keys;
    private final URI endpoint;

    /** Returns once the server answers requests. Throws {@link SheafException} with a message for the operator. */
    public static SheafServer start(Settings settings) {
        return start(settings, StoreOpener.S3);
    }

    static SheafServer start(Settings settings, StoreOpener opener) {
        var parts = new ArrayDeque<AutoCloseable>();
        try {
            return new SheafServer(settings, opener, parts);
        } catch (RuntimeException e) {
            closeAll(parts);
            throw e;
        }
    }

    private SheafServer(Settings settings, StoreOpener opener, Deque<AutoCloseable> parts) {
        this.parts = parts;
        this.settings = settings;
        Path data = settings.dataFolder();
        served = ServedData.open(settings, opener, () -> requireAbleToListen(settings), parts::push);
        catalog = served.catalog();
        keys = served.keys();
        try {
            endpoint = serve(data);
        } catch (RuntimeException e) {
            // The key is stored by now, so the next start would not show it.
            Welcome.showKeyIfNew(settings, keys);
            throw e;
        }
    }

    private URI serve(Path data) {
        InetAddress address = resolve(settings.get(SettingList.HOST));
        ServerStore store = served.store();
        ServerCluster cluster = served.cluster();

        if (settings.get(SettingList.SCRUB_RATE) > 0) {
            catalog.startScrub(settings.get(SettingList.SCRUB_INTERVAL), settings.get(SettingList.SCRUB_RATE));
        }
        Metrics metrics = own(new Metrics(catalog));
        List<Dialect> dialects = dialects(metrics);
        Lease lease = served.lease();
        LeaseGate gate = null;
        if (store != null && lease != null) {
            gate = new LeaseGate(lease::isHeld, lease::held, settings.get(SettingList.QUEUED_REQUESTS));
            metrics.watch(store, gate);
        }
        WritePermits permits = cluster != null ? cluster : new WriteCap(settings.admission());
        var pipeline = new Pipeline(dialects, settings.admission(), settings.workers(), permits, gate);
        var connections = new Connections(
                Math.min(settings.get(SettingList.CONNECTIONS), Connections.mostThatFilesAllow()),
                settings.get(SettingList.IDLE_TIMEOUT),
                settings.get(SettingList.REQUEST_TIMEOUT));
        metrics.watch(pipeline, connections);
        pipeline.onFinish(own(store == null ? AccessLog.start(data) : AccessLog.start(store.objects()))::record);
        pipeline.onFinish(own(new RequestLog(settings.get(SettingList.LOG_REQUESTS))));

        Vertx vertx = newVertx(settings);
        parts.push(() -> await(vertx.close(), Duration.ofSeconds(1)));
        await(pipeline.start(vertx), Duration.ofMinutes(1));
        vertx.setPeriodic(250, _ -> connections.closeIdle(pipeline));
        if (cluster != null) {
            metrics.watch(cluster);
            cluster.pools().forEach(pool -> await(pool.deploy(vertx), Duration.ofMinutes(1)));
            // After the listeners have drained, since their last requests need the other nodes.
            parts.push(() -> cluster.node().leave(ObjectStore.PARALLEL_CALLS));
            cluster.join();
        }
        if (settings.get(SettingList.DEMO)) {
            Demo.load(catalog, SettingList.OSS.options(settings).limits());
        }
        HttpServerOptions options = httpOptions(address);
        Optional<CertificateRenewal> renewal = settings.tls().map(CertificateRenewal::new);
        settings.tls().ifPresent(files -> options.setSsl(true).setUseAlpn(true).setKeyCertOptions(files.load(vertx)));
        List<Listener> listeners = listen(vertx, options, pipeline, connections, new OpenApiRoute(dialects));
        renewal.ifPresent(each -> each.follow(vertx, listeners));

        URI local = endpoint(options.isSsl(), address, listeners.getFirst().port());
        own(new EndpointFile(data, local, settings.get(SettingList.TLS_CERTIFICATE)));
        Welcome.log(settings, store, keys, local, address, connections.limit());
        return local;
    }

    private List<Dialect> dialects(Metrics metrics) {
        InstantSource clock = InstantSource.system();
        var authenticator = new Authenticator(keys, settings.get(SettingList.BASIC_AUTH));
        var authorizer = new Authorizer(new AccessControl(keys.owner(), clock), catalog);
        ClusterNode node =
                Optional.ofNullable(served.cluster()).map(ServerCluster::node).orElse(null);
        var ossContext = new ApiContext(catalog, authenticator, authorizer, SettingList.OSS.options(settings), node);
        var s3Context = new ApiContext(catalog, authenticator, authorizer, SettingList.S3.options(settings), node);
        var oss = new OssDialect(ossContext, settings.get(SettingList.OSS_REGION), clock);
        var dialects = new ArrayList<Dialect>();
        dialects.add(new MetricsEndpoint(metrics, authenticator, settings.get(SettingList.PUBLIC_METRICS), oss));
        dialects.add(new S3Dialect(s3Context, settings.get(SettingList.S3_REGION), clock));
        dialects.add(oss);
        return dialects;
    }

    private static Vertx newVertx(Settings settings) {
        // Nothing is served from files, so Vert.x need not make a cache folder.
        var files = new FileSystemOptions().setClassPathResolvingEnabled(false).setFileCachingEnabled(false);
        return Vertx.vertx(new VertxOptions()
                .setEventLoopPoolSize(settings.get(SettingList.EVENT_LOOPS))
                .setPreferNativeTransport(true)
                .setFileSystemOptions(files));
    }

    private HttpServerOptions httpOptions(InetAddress address) {
        var options = new HttpServerOptions()
                .setHost(address.getHostAddress())
                .setPort(settings.get(SettingList.PORT))
                .setAcceptBacklog(4_096)
                .setTcpKeepAlive(true)
                .setHttp2ClearTextEnabled(false)
                .setHttp2ConnectionWindowSize(1 << 20)
                .setPerFrameWebSocketCompressionSupported(false)
                .setPerMessageWebSocketCompressionSupported(false)
                .setMaxInitialLineLength(MOST_HEADER_BYTES)
                .setMaxHeaderSize(MOST_HEADER_BYTES)
                .setMaxChunkSize(64 << 10);
        options.getInitialSettings().setMaxHeaderListSize(MOST_HEADER_BYTES);
        return options;
    }

    private List<Listener> listen(
            Vertx vertx, HttpServerOptions options, Pipeline pipeline, Connections connections, OpenApiRoute openApi) {
        var health = new Health(served::requireReady);
        var listeners = new CopyOnWriteArrayList<Listener>();
        Future<String> deployed = vertx.deployVerticle(
                () -> {
                    var listener = new Listener(options, pipeline, connections, health, openApi);
                    listeners.add(listener);
                    return listener;
                },
                new DeploymentOptions().setInstances(settings.get(SettingList.EVENT_LOOPS)));
        try {
            await(deployed, Duration.ofMinutes(1));
        } catch (CompletionException e) {
            if (e.getCause() instanceof IOException cause) {
                throw cannotListen(options.getHost(), options.getPort(), cause);
            }
            throw e;
        }
        parts.push(() -> {
            health.stop();
            await(Future.join(listeners.stream().map(each -> each.drain(DRAIN)).toList()), DRAIN.plusMillis(500));
        });
        return listeners;
    }

    /** A server that takes a store over and then cannot listen would leave none to answer. */
    private static void requireAbleToListen(Settings settings) {
        InetAddress address = resolve(settings.get(SettingList.HOST));
        int port = settings.get(SettingList.PORT);
        try (var trial = new ServerSocket()) {
            trial.bind(new InetSocketAddress(address, port));
        } catch (IOException e) {
            throw cannotListen(address.getHostAddress(), port, e);
        }
        settings.tls().ifPresent(files -> {
            Vertx vertx = newVertx(settings);
            try {
                var _ = files.load(vertx);
            } finally {
                await(vertx.close(), Duration.ofSeconds(10));
            }
        });
    }

    private static SheafException cannotListen(String host, int port, IOException cause) {
        return SheafException.invalid("Cannot listen on " + host + " port " + port + ": " + cause.getMessage()
                + ". Stop what is using it, or choose another --host or --port.");
    }

    static InetAddress resolve(String host) {
        try {
            return InetAddress.getAllByName(host)[0];
        } catch (UnknownHostException _) {
            throw SheafException.invalid("The host " + Quote.text(host) + " is not an address or a known name."
                    + " Use 127.0.0.1 for this machine alone or 0.0.0.0 for every network, and give the port apart.");
        }
    }

    /** Where a client on this machine reaches the server. */
    private URI endpoint(boolean tls, InetAddress address, int port) {
        String host = settings.get(SettingList.HOST);
        if (address.isAnyLocalAddress()) {
            host = "127.0.0.1";
        } else if (host.contains(":")) {
            host = "[" + host + "]";
        }
        return URI.create((tls ? "https" : "http") + "://" + host + ":" + port);
    }

    public URI endpoint() {
        return endpoint;
    }

    Path dataFolder() {
        return settings.dataFolder();
    }

    public Catalog catalog() {
        return catalog;
    }

    public KeyStore keys() {
        return keys;
    }

    /** Lets requests in progress finish, for five seconds at most, and then stops everything. */
    @Override
    public void close() {
        closeAll(parts);
    }

    private <T extends AutoCloseable> T own(T part) {
        parts.push(part);
        return part;
    }

    private static void closeAll(Deque<AutoCloseable> parts) {
        synchronized (parts) {
            while (!parts.isEmpty()) {
                try {
                    parts.pop().close();
                } catch (Exception e) {
                    LOG.warn("A part of the server did not stop cleanly: {}", e.toString());
                }
            }
        }
    }

    private static void await(Future<?> future, Duration timeout) {
        future.toCompletionStage()
                .toCompletableFuture()
                .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }
}
