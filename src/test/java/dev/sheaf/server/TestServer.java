package dev.sheaf.server;

import dev.sheaf.auth.KeyStore;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.storage.objects.ObjectStore;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** A real server in this JVM, on a free port, whose owner is {@link TestClient#KEY_ID}. */
public final class TestServer implements AutoCloseable {
    static final Map<String, String> ENVIRONMENT = Map.of(
            "SHEAF_ACCESS_KEY_ID", TestClient.KEY_ID,
            "SHEAF_ACCESS_KEY_SECRET", TestClient.SECRET,
            "SHEAF_ACCOUNT_ID", TestClient.ACCOUNT_ID,
            "SHEAF_PORT", "0",
            "SHEAF_ENGINE_BUILD_NICENESS", "0");

    private final SheafServer server;

    private TestServer(SheafServer server) {
        this.server = server;
    }

    /** Starts with the defaults, the write cap among them, changed by settings such as {@code "write-qps=0"}. */
    public static TestServer start(Path dataFolder, String... settings) {
        return start(dataFolder, null, settings);
    }

    public static TestServer start(Path dataFolder, Path settingsFile, String... settings) {
        return new TestServer(SheafServer.start(Settings.load(flags(dataFolder, settings), ENVIRONMENT, settingsFile)));
    }

    /** The folder is the cache. Unless the settings say otherwise it takes no lease, so a takeover has none to wait out. */
    public static TestServer startOn(ObjectStore store, Path cacheFolder, String... settings) {
        Map<String, String> flags = flags(cacheFolder, settings);
        flags.put("store.url", store.name());
        flags.putIfAbsent("store.lease", "0");
        return new TestServer(SheafServer.start(Settings.load(flags, ENVIRONMENT, null), (_, _) -> store));
    }

    private static Map<String, String> flags(Path dataFolder, String... settings) {
        var flags = new HashMap<>(Map.of("data", dataFolder.toString()));
        for (String setting : settings) {
            flags.put(setting.substring(0, setting.indexOf('=')), setting.substring(setting.indexOf('=') + 1));
        }
        return flags;
    }

    public URI endpoint() {
        return server.endpoint();
    }

    public Path dataFolder() {
        return server.dataFolder();
    }

    public int port() {
        return endpoint().getPort();
    }

    public TestClient client() {
        return TestClient.owner(endpoint());
    }

    public Catalog catalog() {
        return server.catalog();
    }

    public KeyStore keys() {
        return server.keys();
    }

    @Override
    public void close() {
        server.close();
    }
}
