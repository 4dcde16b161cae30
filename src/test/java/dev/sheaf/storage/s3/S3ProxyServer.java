package dev.sheaf.storage.s3;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** S3Proxy over a folder, in a process of its own on a free loopback port. */
public final class S3ProxyServer implements AutoCloseable {
    public static final String KEY_ID = "madeup";
    public static final String SECRET = "made-up-store-secret";

    private static final Duration LONGEST_START = Duration.ofMinutes(2);
    private static S3ProxyServer shared;

    private final Path folder;
    private final int port;
    private final Process process;

    /** One for all the tests in this JVM, which ends with it. */
    public static synchronized S3ProxyServer shared() {
        if (shared == null) {
            try {
                Path folder = Files.createTempDirectory("s3proxy");
                var server = new S3ProxyServer(folder, "-XX:TieredStopAtLevel=1");
                Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                    server.close();
                    deleteTree(folder);
                }));
                shared = server;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return shared;
    }

    /** It serves the buckets that the folder already has. */
    public S3ProxyServer(Path folder, String... jvmOptions) throws IOException {
        this.folder = folder.toAbsolutePath();
        try (var free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = free.getLocalPort();
        }
        Files.createDirectories(folder.resolve("objects"));
        Path properties = Files.write(
                folder.resolve("s3proxy.properties"),
                List.of(
                        "s3proxy.endpoint=" + endpoint(),
                        "s3proxy.authorization=aws-v2-or-v4",
                        "s3proxy.identity=" + KEY_ID,
                        "s3proxy.credential=" + SECRET,
                        "s3proxy.metrics.enabled=false",
                        "jclouds.provider=filesystem",
                        "jclouds.filesystem.basedir=" + this.folder.resolve("objects")));
        var builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Xmx512m", "-XX:+UseSerialGC");
        builder.command().addAll(List.of(jvmOptions));
        builder.command().addAll(List.of("-jar", jar().toString(), "--properties", properties.toString()));
        builder.environment().put("OTEL_SDK_DISABLED", "true");
        builder.environment().put("AWS_EC2_METADATA_DISABLED", "true");
        process =
                builder.redirectErrorStream(true).redirectOutput(log().toFile()).start();
        awaitPort();
    }

    public URI endpoint() {
        return URI.create("http://127.0.0.1:" + port);
    }

    /** A prefix in a new, empty bucket. */
    public StoreOptions newStore() {
        return store("test-" + UUID.randomUUID());
    }

    /** A prefix in a bucket, which is created unless it exists. */
    public StoreOptions store(String bucket) {
        try {
            Files.createDirectories(folder.resolve("objects").resolve(bucket));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new StoreOptions("s3://" + bucket + "/sheaf", endpoint(), null, KEY_ID, SECRET);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private Path log() {
        return folder.resolve("s3proxy.log");
    }

    private void awaitPort() throws IOException {
        long deadline = System.nanoTime() + LONGEST_START.toNanos();
        while (process.isAlive() && System.nanoTime() < deadline) {
            try (var _ = new Socket(InetAddress.getLoopbackAddress(), port)) {
                return;
            } catch (IOException _) {
                LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
            }
        }
        close();
        throw new IOException("S3Proxy did not start: " + Files.readString(log()));
    }

    /** Maven copies it to target. An IDE's build does not, but finds it where Maven keeps it. */
    private static Path jar() throws IOException {
        Path copy = Path.of("target", "s3proxy.jar");
        Path repository = Path.of(System.getProperty("user.home"), ".m2/repository/org/gaul/s3proxy");
        if (Files.exists(copy)) {
            return copy;
        }
        try (Stream<Path> files = Files.exists(repository) ? Files.walk(repository) : Stream.empty()) {
            return files.filter(file -> file.toString().endsWith("-jar-with-dependencies.jar"))
                    .max(Comparator.naturalOrder())
                    .orElseThrow(() -> new IOException(copy + " is missing. Run mvn dependency:copy@s3proxy."));
        }
    }

    private static void deleteTree(Path folder) {
        try (Stream<Path> files = Files.walk(folder)) {
            files.sorted(Comparator.reverseOrder())
                    .forEach(file -> file.toFile().delete());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
