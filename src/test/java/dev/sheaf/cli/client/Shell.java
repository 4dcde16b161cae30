package dev.sheaf.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.Main;
import dev.sheaf.server.TestClient;
import io.vertx.core.json.JsonObject;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine;

/** Runs commands in this JVM, with variables and streams of their own. */
public record Shell(Map<String, String> variables, String input, boolean interactive) {
    public static final Shell BARE = new Shell(Map.of(), "", false);

    public record Result(int exitCode, String out, String err) {
        public Result ok() {
            assertThat(exitCode).as(err).isZero();
            return this;
        }

        /** Fails the test unless the command failed in this way, printed no result, and said all these words. */
        public Result failed(ExitCode expected, String... words) {
            assertThat(exitCode).as(err).isEqualTo(expected.number());
            assertThat(out).isEmpty();
            assertThat(err).contains(words).doesNotContain("\tat ");
            return this;
        }

        public JsonObject json() {
            return new JsonObject(ok().out);
        }
    }

    /** A shell on some other machine than the server's, which knows the owner's key but not the account id. */
    public static Shell remote(URI endpoint) {
        return BARE.with("SHEAF_ENDPOINT", endpoint.toString())
                .with("SHEAF_ACCESS_KEY_ID", TestClient.KEY_ID)
                .with("SHEAF_ACCESS_KEY_SECRET", TestClient.SECRET);
    }

    public Shell with(String variable, Object value) {
        var changed = new HashMap<>(variables);
        changed.put(variable, value.toString());
        return new Shell(changed, input, interactive);
    }

    public Shell reading(String text) {
        return new Shell(variables, text, interactive);
    }

    public Shell onScreen() {
        return new Shell(variables, input, true);
    }

    /** Splits the words at spaces, and passes the further arguments whole. */
    public Result run(String words, Object... further) {
        var arguments = new ArrayList<>(List.of(words.split(" ")));
        List.of(further).forEach(argument -> arguments.add(argument.toString()));
        String[] args = arguments.toArray(String[]::new);
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        CommandLine command = Main.commandLine(args)
                .setOut(new PrintWriter(out, true, UTF_8))
                .setErr(new PrintWriter(err, true, UTF_8));
        surround(
                command,
                new Terminal(variables, new ByteArrayInputStream(input.getBytes(UTF_8)), out, err, interactive));
        return new Result(command.execute(args), out.toString(UTF_8), err.toString(UTF_8));
    }

    private static void surround(CommandLine command, Terminal terminal) {
        if (command.getCommand() instanceof ClientCommand client) {
            client.surroundings = () -> terminal;
        }
        command.getSubcommands().values().forEach(subcommand -> surround(subcommand, terminal));
    }
}
