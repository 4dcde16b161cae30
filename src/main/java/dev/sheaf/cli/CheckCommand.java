package dev.sheaf.cli;

import dev.sheaf.auth.KeyFolder;
import dev.sheaf.catalog.Inspection.Finding;
import dev.sheaf.catalog.Repair;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Verifies a data folder or a store. */
@Command(
        name = "check",
        description = "Verify every checksum and the structure of every index, and repair them if asked.",
        footerHeading =
                "%nWithout --repair it changes nothing, and the server may be running or stopped. The exit status is 0 when"
                        + " all is sound in the end, and 1 when a file is damaged.%n%nExamples:%n",
        footer = {
            "  sheaf check --data /var/lib/sheaf",
            "  sheaf check --store s3://my-bucket/sheaf",
            "  sheaf check --repair --data /var/lib/sheaf"
        })
final class CheckCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Mixin
    private DataOption data;

    @Option(
            names = "--repair",
            description =
                    "First rebuild each damaged index from all that can be read, and list the keys that"
                            + " are lost. The original files are kept under damaged/ in the data folder. Stop the server for this.")
    private boolean repair;

    @Override
    public Integer call() {
        try (ServerData server = data.open()) {
            if (repair) {
                server.repair(event -> spec.commandLine().getOut().println(describe(event)));
            }
            return check(server, spec.commandLine());
        }
    }

    private static String describe(Repair.Event event) {
        return switch (event) {
            case Repair.Event.LostKey(String bucket, String index, String key, boolean verified) ->
                "LOST     " + bucket + "/" + index + ": " + Quote.text(key)
                        + (verified ? "" : " (as read from a damaged block)");
            case Repair.Event.Warning(String bucket, String index, String message) ->
                "WARNING  " + bucket + "/" + index + ": " + message;
            case Repair.Event.Repaired(String bucket, String index, long lostKeys, Path originals)
            when index.isEmpty() ->
                "REPAIRED " + (bucket.isEmpty() ? "the format marker" : bucket) + ". The original is in " + originals;
            case Repair.Event.Repaired(String bucket, String index, long lostKeys, Path originals) ->
                "REPAIRED " + bucket + "/" + index + ". Keys lost: " + Quote.number(lostKeys)
                        + ". Their list and the original files are in " + originals;
            case Repair.Event.Failed(String message) -> "FAILED   " + message;
        };
    }

    /** Prints a line for each index, and returns the exit status. */
    static int check(ServerData server, CommandLine command) {
        PrintWriter out = command.getOut();
        List<Finding> findings = new ArrayList<>();
        Consumer<Finding> report = finding -> {
            findings.add(finding);
            out.println(
                    switch (finding) {
                        case Finding.Sound(String bucket, String index, long vectors) ->
                            "ok       " + bucket + "/" + index + ": " + Quote.number(vectors) + " vectors";
                        case Finding.Faulty(String message) -> "DAMAGED  " + message;
                    });
        };
        server.inspect(report);
        Consumer<SheafException> reportKey = fault -> report.accept(new Finding.Faulty(fault.getMessage()));
        KeyFolder keys = server.keys();
        keys.keys(reportKey);
        try {
            keys.owner();
        } catch (SheafException e) {
            if (e.problem() == Problem.STORE_UNAVAILABLE) {
                throw e;
            }
            reportKey.accept(e);
        }
        out.flush();
        long faults = findings.stream().filter(Finding.Faulty.class::isInstance).count();
        command.getErr()
                .println("Checked " + server.name() + ". Sound indexes: " + Quote.number(findings.size() - faults)
                        + ". Faults: " + Quote.number(faults) + ".");
        return faults == 0 ? CommandLine.ExitCode.OK : CommandLine.ExitCode.SOFTWARE;
    }
}
