package dev.sheaf.cli;

import dev.sheaf.error.SheafException;
import dev.sheaf.server.Settings;
import dev.sheaf.server.SheafServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs the server until it is told to stop. */
@Command(
        name = "serve",
        description = "Run the server.",
        sortOptions = false,
        footerHeading = "%nFlags win over SHEAF_* variables, which win over the settings file.%n%nExamples:%n",
        footer = {
            "  sheaf serve --demo",
            "  sheaf serve --data /var/lib/sheaf --config conf/relaxed.yaml",
            "  sheaf serve --store s3://my-bucket/sheaf --data /var/cache/sheaf",
            "  sheaf serve --store s3://my-bucket/sheaf --cluster --host 10.0.0.1",
            "  sheaf serve --host 0.0.0.0 --tls-certificate cert.pem --tls-key key.pem",
            "  sheaf serve --write-qps 0 --set oss.top-k=500",
        })
final class ServeCommand implements Callable<Integer> {
    /** Whatever is still running then is cut off, which loses nothing that was acknowledged. */
    private static final Duration STOP_DEADLINE = Duration.ofSeconds(9);

    private final Map<String, String> flags = new LinkedHashMap<>();

    @Spec
    private CommandSpec spec;

    @Option(names = "--config", order = 3, paramLabel = "FILE", description = "A YAML file of settings.")
    private @Nullable Path config;

    @Option(
            names = "--set",
            order = 11,
            paramLabel = "NAME=VALUE",
            description = "Any other setting, named as in the file.")
    private final Map<String, String> others = new LinkedHashMap<>();

    @Option(
            names = "--data",
            order = 0,
            paramLabel = "DIR",
            description = "The data folder, or with --store its cache (default: ./data).")
    void data(String value) {
        flags.put("data", value);
    }

    @Option(
            names = "--host",
            order = 1,
            paramLabel = "HOST",
            description = "The address to listen on (default: 127.0.0.1).")
    void host(String value) {
        flags.put("host", value);
    }

    @Option(
            names = "--port",
            order = 2,
            paramLabel = "N",
            description = "The port; 0 takes a free one (default: 9400).")
    void port(String value) {
        flags.put("port", value);
    }

    @Option(
            names = "--write-qps",
            order = 4,
            paramLabel = "N",
            description = "PutVectors requests a second for each index; 0 for no cap (default: 5).")
    void writeQps(String value) {
        flags.put("write-qps", value);
    }

    @Option(names = "--demo", order = 5, description = "Load two small indexes, demo/colors and demo/notes.")
    void demo(boolean value) {
        flags.put("demo", String.valueOf(value));
    }

    @Option(names = "--tls-certificate", order = 6, paramLabel = "FILE", description = "A PEM certificate chain.")
    void tlsCertificate(String value) {
        flags.put("tls.certificate", value);
    }

    @Option(names = "--tls-key", order = 7, paramLabel = "FILE", description = "Its PEM private key.")
    void tlsKey(String value) {
        flags.put("tls.key", value);
    }

    @Option(
            names = "--store",
            order = 8,
            paramLabel = "URL",
            description = "Keep the data in this object store: s3://BUCKET/PREFIX.")
    void store(String value) {
        flags.put("store.url", value);
    }

    @Option(
            names = "--store-endpoint",
            order = 9,
            paramLabel = "URL",
            description = "Its address, unless it is Amazon S3.")
    void storeEndpoint(String value) {
        flags.put("store.endpoint", value);
    }

    @Option(names = "--cluster", order = 10, description = "Join the other nodes that use the same store.")
    void cluster(boolean value) {
        flags.put("cluster.enabled", String.valueOf(value));
    }

    @Override
    public Integer call() throws InterruptedException {
        others.forEach(flags::putIfAbsent);
        Settings settings;
        try {
            settings = Settings.load(flags, System.getenv(), config);
        } catch (SheafException e) {
            spec.commandLine().getErr().println("sheaf: " + e.getMessage());
            return CommandLine.ExitCode.USAGE;
        }
        // JVector announces itself through java.util.logging.
        Logger.getLogger("").setLevel(Level.WARNING);
        Preflight.run(settings.dataFolder());
        var started = new CompletableFuture<SheafServer>();
        var shutdown = new Thread(() -> stop(started), "sheaf-shutdown");
        Runtime.getRuntime().addShutdownHook(shutdown);
        try {
            started.complete(SheafServer.start(settings));
        } finally {
            if (!started.isDone()) {
                Runtime.getRuntime().removeShutdownHook(shutdown);
            }
        }
        new CountDownLatch(1).await();
        return CommandLine.ExitCode.OK;
    }

    private static void stop(CompletableFuture<SheafServer> started) {
        var log = LoggerFactory.getLogger("sheaf");
        log.info("Stopping");
        try {
            Thread closing =
                    Thread.ofPlatform().daemon().start(() -> started.join().close());
            log.info(
                    closing.join(STOP_DEADLINE)
                            ? "Stopped"
                            : "Stopped with work unfinished; the next start takes it up");
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }
}
