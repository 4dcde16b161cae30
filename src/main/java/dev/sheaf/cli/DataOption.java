package dev.sheaf.cli;

import dev.sheaf.server.Settings;
import dev.sheaf.storage.local.CacheFolder;
import dev.sheaf.storage.local.DataFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The options of the commands that work on a server's folder or store. */
final class DataOption {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            scope = ScopeType.INHERIT,
            description = "The server's data folder (default: SHEAF_DATA or ./data).")
    private @Nullable Path data;

    @Option(
            names = "--store",
            paramLabel = "URL",
            scope = ScopeType.INHERIT,
            description = "Or its object store, s3://BUCKET/PREFIX (default: SHEAF_STORE_URL).")
    private @Nullable String url;

    @Mixin
    private final StoreOption store = new StoreOption();

    ServerData open() {
        // A flag outranks a variable, so a backup can be checked from a shell that names the store.
        if (data != null && url == null && DataFolder.holdsData(data)) {
            return new FolderData(data);
        }
        var flags = new HashMap<String, String>();
        if (data != null) {
            flags.put("data", data.toString());
        }
        if (url != null) {
            flags.put("store.url", url);
        }
        Settings settings = store.settings(flags);
        Path folder = settings.dataFolder();
        // The cache's disk was chosen to hold segments, and the temporary folder may be memory.
        Path scratchParent =
                CacheFolder.isOne(folder) && Files.isWritable(folder) ? folder : StoreOption.temporaryFolder();
        return settings.store()
                .<ServerData>map(named -> StoreData.ofServer(store.opener.open(named.options(), false), scratchParent))
                .orElseGet(() -> new FolderData(folder));
    }
}
