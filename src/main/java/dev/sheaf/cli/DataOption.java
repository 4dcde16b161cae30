package dev.sheaf.cli;

import dev.sheaf.storage.NativeLibraries;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The {@code --data} option of the commands that work on a server's folder. */
final class DataOption {
    @Option(
            names = "--data",
            paramLabel = "DIR",
            scope = ScopeType.INHERIT,
            description = "The server's data folder (default: SHEAF_DATA or ./data).")
    private @Nullable Path data;

    /** The folder, for a command that opens its indexes. */
    Path engineFolder() {
        NativeLibraries.load(folder());
        return folder();
    }

    Path folder() {
        String variable = System.getenv().getOrDefault("SHEAF_DATA", "");
        return data != null ? data : Path.of(variable.isEmpty() ? "data" : variable);
    }
}
