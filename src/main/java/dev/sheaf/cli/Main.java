package dev.sheaf.cli;

import dev.sheaf.cli.transfer.ExportCommand;
import dev.sheaf.cli.transfer.ImportCommand;
import dev.sheaf.cli.vectorsapi.VectorsApiCommand;
import dev.sheaf.error.SheafException;
import dev.sheaf.server.Version;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The {@code sheaf} command. */
@Command(
        name = "sheaf",
        description = "A self-hosted vector bucket server for the OSS Vectors and S3 Vectors APIs.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.class,
        synopsisSubcommandLabel = "COMMAND")
public final class Main implements CommandLine.IVersionProvider {

    private static Map<String, Supplier<Object>> commands() {
        var commands = new LinkedHashMap<String, Supplier<Object>>();
        commands.put("serve", ServeCommand::new);
        commands.put("vectors-api", VectorsApiCommand::new);
        commands.put("import", ImportCommand::new);
        commands.put("export", ExportCommand::new);
        commands.put("keys", KeysCommand::new);
        commands.put("check", CheckCommand::new);
        commands.put("backup", BackupCommand::new);
        commands.put("copy", CopyCommand::new);
        commands.put("cluster", ClusterCommand::new);
        commands.put("completion", CompletionCommand::new);
        return commands;
    }

    public static void main(String[] args) {
        System.exit(commandLine(args).execute(args));
    }

    /** Builds only the command that the arguments name, since describing them all takes a noticeable time. */
    public static CommandLine commandLine(String... args) {
        var root = new CommandLine(new Main());
        Map<String, Supplier<Object>> commands = commands();
        String first = args.length == 0 ? "" : args[0];
        boolean needsAll = !first.equals("--version") && (!commands.containsKey(first) || first.equals("completion"));
        commands.forEach((name, command) -> {
            if (needsAll || name.equals(first)) {
                root.addSubcommand(name, command.get());
            }
        });
        return root.setExpandAtFiles(false)
                .setUsageHelpAutoWidth(true)
                .setParameterExceptionHandler(Main::reportMisuse)
                .setExecutionExceptionHandler(Main::reportFailure);
    }

    @Override
    public String[] getVersion() {
        return new String[] {"sheaf " + Version.number()};
    }

    private static int reportMisuse(CommandLine.ParameterException misuse, String[] args) {
        CommandLine command = misuse.getCommandLine();
        if (args.length == 0) {
            command.usage(command.getErr());
        } else {
            command.getErr().println("sheaf: " + misuse.getMessage());
            CommandLine.UnmatchedArgumentException.printSuggestions(misuse, command.getErr());
            command.getErr().println("Try '" + command.getCommandSpec().qualifiedName() + " --help'.");
        }
        return CommandLine.ExitCode.USAGE;
    }

    private static int reportFailure(Exception failure, CommandLine command, ParseResult parsed) throws Exception {
        if (!(failure instanceof SheafException)) {
            throw failure;
        }
        command.getErr().println("sheaf: " + failure.getMessage());
        return CommandLine.ExitCode.SOFTWARE;
    }
}
