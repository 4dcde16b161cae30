package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Terminal;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that narrow a listing, a count or a delete. */
final class Conditions {
    @Option(names = "--prefix", paramLabel = "TEXT", description = "Only keys that start with this.")
    @Nullable
    String prefix;

    @Option(names = "--filter", paramLabel = "JSON", description = "A filter on metadata, or file://PATH.")
    @Nullable
    String filter;

    boolean areGiven() {
        return prefix != null || filter != null;
    }

    Body addTo(Body body, Terminal terminal) throws IOException {
        return body.text("prefix", prefix).json("filter", JsonArgument.optional("--filter", filter, terminal));
    }
}
