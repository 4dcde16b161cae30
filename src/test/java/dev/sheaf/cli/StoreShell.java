package dev.sheaf.cli;

import dev.sheaf.cli.client.Shell.Result;
import dev.sheaf.storage.objects.ObjectStore;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

/** Runs the commands that work on a server's data in this JVM, with whatever store they name being this one. */
public record StoreShell(ObjectStore store, Map<String, String> variables) {
    public StoreShell(ObjectStore store) {
        this(store, Map.of());
    }

    /** Splits the words at spaces, and passes the further arguments whole. */
    public Result run(String words, Object... further) {
        String[] args = Stream.concat(
                        Arrays.stream(words.split(" ")), Arrays.stream(further).map(String::valueOf))
                .toArray(String[]::new);
        var out = new StringWriter();
        var err = new StringWriter();
        CommandLine command =
                Main.commandLine(args).setOut(new PrintWriter(out, true)).setErr(new PrintWriter(err, true));
        surround(command.getSubcommands().get(args[0]).getCommandSpec());
        return new Result(command.execute(args), out.toString(), err.toString());
    }

    private void surround(CommandSpec spec) {
        if (spec.userObject() instanceof StoreOption option) {
            option.environment = variables;
            option.opener = (_, _) -> store;
        }
        spec.mixins().values().forEach(this::surround);
    }
}
