package dev.sheaf.cli;

import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.ClientCommand;
import dev.sheaf.cli.client.ConnectionOptions;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.error.Quote;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Looks at a running cluster. */
@Command(
        name = "cluster",
        description = "Look at a running cluster.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = ClusterCommand.Status.class)
final class ClusterCommand {
    @Command(
            name = "status",
            description = "Show the nodes, what each owns, its cache and its lag. It needs the owner's key.",
            footer = {"  sheaf cluster status --endpoint http://10.0.0.1:9400", "  sheaf cluster status --json"})
    static final class Status extends ClientCommand {
        private static final double MEGABYTE = 1 << 20;

        @Option(names = "--json", description = "Print the server's answer as it is.")
        private boolean json;

        @Mixin
        private ConnectionOptions connection = new ConnectionOptions();

        @Override
        protected ExitCode run(Terminal terminal) throws IOException, InterruptedException {
            String body;
            try (ApiClient client = connection.connect(terminal)) {
                body = client.call(new Request("GET", "", Map.of("clusterStatus", ""), ""));
            }
            var status = new JsonObject(body);
            terminal.result(json ? body : nodes(status) + indexes(status));
            JsonArray silent = status.getJsonArray("silentNodes");
            silent.forEach(name -> terminal.message("sheaf: The node " + name + " did not answer."));
            return silent.isEmpty() ? ExitCode.OK : ExitCode.UNAVAILABLE;
        }

        private static String nodes(JsonObject status) {
            var rows = new ArrayList<List<String>>();
            rows.add(List.of("NODE", "VERSION", "WRITES", "SHARE", "UNCACHED", "CACHE", "UNINDEXED", "JOBS"));
            objects(status, "nodes")
                    .forEach(node -> rows.add(List.of(
                            node.getString("name"),
                            node.getString("version"),
                            Quote.number(node.getLong("writtenIndexes")),
                            size(node, "shareBytes"),
                            size(node, "uncachedBytes"),
                            size(node, "cacheBytes") + " of " + size(node, "cacheLimitBytes"),
                            Quote.number(node.getLong("unindexedVectors")),
                            Quote.number(node.getLong("runningJobs")))));
            return table(rows);
        }

        private static String indexes(JsonObject status) {
            var rows = new ArrayList<List<String>>();
            objects(status, "nodes")
                    .forEach(node -> objects(node, "indexes")
                            .forEach(index -> rows.add(List.of(
                                    index.getString("bucket") + "/" + index.getString("indexName"),
                                    node.getString("name"),
                                    index.getBoolean("writer") ? "yes" : "no",
                                    Quote.number(index.getLong("segments")),
                                    size(index, "shareBytes"),
                                    size(index, "uncachedBytes")))));
            rows.sort(Comparator.comparing(List::getFirst));
            rows.addFirst(List.of("INDEX", "NODE", "WRITER", "SEGMENTS", "SHARE", "UNCACHED"));
            return rows.size() == 1 ? "" : "\n" + table(rows);
        }

        private static List<JsonObject> objects(JsonObject parent, String field) {
            return parent.getJsonArray(field).stream()
                    .map(JsonObject.class::cast)
                    .toList();
        }

        private static String size(JsonObject parent, String field) {
            return Quote.number((long) Math.ceil(parent.getLong(field) / MEGABYTE)) + " MB";
        }

        private static String table(List<List<String>> rows) {
            String format = IntStream.range(0, rows.getFirst().size())
                    .mapToObj(column -> "%-"
                            + rows.stream()
                                    .mapToInt(row -> row.get(column).length())
                                    .max()
                                    .orElseThrow() + "s")
                    .collect(Collectors.joining("  "));
            return rows.stream()
                    .map(row -> format.formatted(row.toArray()).stripTrailing().replaceAll("\\p{Cc}", "\uFFFD") + "\n")
                    .collect(Collectors.joining());
        }
    }
}
