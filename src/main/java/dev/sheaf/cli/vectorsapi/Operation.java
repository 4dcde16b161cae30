package dev.sheaf.cli.vectorsapi;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.ClientCommand;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.net.http.HttpResponse;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** Sends one request and prints its answer. Defaults and limits are the server's, so none is repeated here. */
abstract class Operation extends ClientCommand {
    @ParentCommand
    private VectorsApiCommand parent;

    abstract Request request(Terminal terminal) throws IOException;

    /** True for an answer that is the user's own text, which is then printed as stored. */
    boolean keepsLayout() {
        return false;
    }

    /** The JSON to print, or "" for none. */
    String answer(HttpResponse<String> response) {
        return response.body();
    }

    @Override
    protected final ExitCode run(Terminal terminal) throws IOException, InterruptedException {
        Request request = request(terminal);
        try (ApiClient client = parent.connection.connect(terminal)) {
            String answer = answer(client.send(request));
            if (!answer.isBlank()) {
                boolean raw = keepsLayout() || parent.outputFormat == VectorsApiCommand.OutputFormat.RAW;
                terminal.result(raw ? answer : pretty(answer));
            }
        }
        return ExitCode.OK;
    }

    private static String pretty(String answer) throws IOException {
        try {
            return Json.pretty(answer);
        } catch (JsonProcessingException _) {
            throw new CommandException(
                    ExitCode.FAILED,
                    "The answer " + Quote.text(answer) + " is not JSON. Check that the endpoint is a Sheaf server.");
        }
    }

    abstract static class OnBucket extends Operation {
        @Option(
                names = "--bucket",
                required = true,
                paramLabel = "NAME",
                order = -3,
                description = "The vector bucket.")
        String bucket;

        Request onBucket(String method, String setting) {
            return Request.onBucket(method, bucket, setting, "");
        }
    }

    abstract static class OnIndex extends OnBucket {
        @Option(names = "--index-name", required = true, paramLabel = "NAME", order = -2, description = "The index.")
        String indexName;

        Body body() {
            return Body.forIndex(indexName);
        }
    }
}
