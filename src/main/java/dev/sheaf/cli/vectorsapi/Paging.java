package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.Body;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that listings of indexes and of vectors share. */
final class Paging {
    @Option(names = "--max-results", paramLabel = "N", description = "The most on the page.")
    @Nullable
    Integer maxResults;

    @Option(names = "--next-token", paramLabel = "TOKEN", description = "The nextToken of the page before.")
    @Nullable
    String nextToken;

    Body addTo(Body body) {
        return body.json("maxResults", maxResults).text("nextToken", nextToken);
    }
}
