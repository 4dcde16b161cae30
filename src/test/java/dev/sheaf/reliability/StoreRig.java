package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.JarServer;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.s3.FaultProxy;
import dev.sheaf.storage.s3.S3ObjectStore;
import dev.sheaf.storage.s3.StoreOptions;
import dev.sheaf.storage.s3.TestStores;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A new store behind a {@link FaultProxy}, and jars that run on it, each on an empty disk. */
final class StoreRig implements AutoCloseable {
    /** These JVMs live for seconds, and should spend them on the work. */
    private static final List<String> JVM_OPTIONS = List.of("-XX:TieredStopAtLevel=1");

    private final StoreOptions options = TestStores.newStore();
    private final FaultProxy proxy = new FaultProxy(options);
    private final List<JarServer> servers = new CopyOnWriteArrayList<>();
    private final List<FaultProxy> otherProxies = new ArrayList<>();
    private final Path folder;

    StoreRig(Path folder) {
        this.folder = folder;
    }

    FaultProxy proxy() {
        return proxy;
    }

    /** Another way to the store, which can fail by itself. */
    FaultProxy newProxy() {
        otherProxies.add(new FaultProxy(options));
        return otherProxies.getLast();
    }

    JarServer serveThrough(FaultProxy link, List<String> flags) {
        ProcessBuilder builder = command("serve");
        builder.environment().putAll(TestStores.environment(link.options()));
        return start(builder, flags);
    }

    /** Past the proxy. */
    S3ObjectStore connect() {
        return S3ObjectStore.open(options);
    }

    JarServer serve(String... flags) {
        return serve(RemoteOptions.defaults().lease(), flags);
    }

    JarServer serve(Duration lease, String... flags) {
        ProcessBuilder builder = command("serve");
        builder.environment().put("SHEAF_STORE_LEASE", lease.toMillis() + "ms");
        return start(builder, List.of(flags));
    }

    private JarServer start(ProcessBuilder builder, List<String> flags) {
        builder.command().addAll(flags);
        JarServer server = JarServer.start(builder);
        servers.add(server);
        return server;
    }

    /** Runs {@code sheaf check}. */
    void assertUndamaged() throws IOException, InterruptedException {
        Path output = folder.resolve("check.log");
        Process check = command("check")
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        assertThat(check.waitFor()).as(Files.readString(output)).isZero();
    }

    @Override
    public void close() {
        servers.forEach(JarServer::close);
        proxy.close();
        otherProxies.forEach(FaultProxy::close);
        servers.forEach(server -> assertThat(server.output()).doesNotContain(options.secretAccessKey()));
    }

    private ProcessBuilder command(String name) {
        try {
            Path disk = Files.createTempDirectory(folder, "disk");
            ProcessBuilder builder = JarServer.command(JVM_OPTIONS, name, "--data", disk.toString());
            builder.environment().putAll(TestStores.environment(proxy.options()));
            return builder;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
