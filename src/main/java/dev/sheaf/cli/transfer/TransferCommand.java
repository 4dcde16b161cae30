package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.ClientCommand;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ConnectionOptions;
import dev.sheaf.cli.client.Terminal;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that import and export share. */
abstract class TransferCommand extends ClientCommand {
    static final String STANDARD_STREAM = "-";

    @Option(names = "--bucket", required = true, paramLabel = "NAME", order = -3, description = "The vector bucket.")
    String bucket;

    @Option(names = "--index-name", required = true, paramLabel = "NAME", order = -2, description = "The index.")
    String indexName;

    @Option(names = "--resume", description = "Go on where an earlier run stopped, if one did.")
    boolean resume;

    @Option(names = "--checkpoint", paramLabel = "FILE", description = "Where to keep progress. Default: beside FILE.")
    @Nullable
    Path checkpointFile;

    @Option(
            names = "--settings",
            paramLabel = "FILE",
            description = "Where the index's metric and other settings are kept. Default: FILE.index.json.")
    @Nullable
    Path settings;

    @Mixin
    ConnectionOptions connection;

    /** @param file null for a pipe, which has nothing to put a checkpoint beside */
    Checkpoint checkpoint(@Nullable Path file, String suffix, Terminal terminal) throws IOException {
        if (checkpointFile != null) {
            return new Checkpoint(checkpointFile, terminal);
        }
        if (file == null && resume) {
            throw CommandException.usage("A pipe leaves no checkpoint to resume from. Name one with --checkpoint.");
        }
        return new Checkpoint(file == null ? null : file.resolveSibling(file.getFileName() + suffix), terminal);
    }
}
