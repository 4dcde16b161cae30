package dev.sheaf.cli;

import dev.sheaf.server.Settings;
import dev.sheaf.server.StoreOpener;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** How a command finds the rest of a store's settings: as {@code serve} does. */
final class StoreOption {
    Map<String, String> environment = System.getenv();
    StoreOpener opener = StoreOpener.S3;

    @Option(
            names = "--store-endpoint",
            paramLabel = "URL",
            scope = ScopeType.INHERIT,
            description = "The store's address, unless it is Amazon S3 (default: SHEAF_STORE_ENDPOINT).")
    private @Nullable String endpoint;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            scope = ScopeType.INHERIT,
            description = "The server's settings file, for its data folder and its store.")
    private @Nullable Path config;

    @Option(
            names = "--set",
            paramLabel = "NAME=VALUE",
            scope = ScopeType.INHERIT,
            description = "Any store.* setting, named as in that file.")
    private final Map<String, String> others = new LinkedHashMap<>();

    Settings settings(Map<String, String> flags) {
        var all = new HashMap<>(others);
        all.putAll(flags);
        if (endpoint != null) {
            all.put("store.endpoint", endpoint);
        }
        return Settings.loadForTool(all, environment, config);
    }

    static Path temporaryFolder() {
        return Path.of(System.getProperty("java.io.tmpdir"));
    }
}
