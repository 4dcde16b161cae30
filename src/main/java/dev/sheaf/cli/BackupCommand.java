package dev.sheaf.cli;

import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Copies a data folder or a store into a new data folder, and verifies the copy. */
@Command(
        name = "backup",
        description = "Take a consistent copy of the data folder or store, with its keys, and verify it.",
        footerHeading =
                "%nThe server may be running or stopped. To restore, start a server on the copy.%n%nExamples:%n",
        footer = {
            "  sheaf backup /backups/monday --data /var/lib/sheaf",
            "  sheaf backup /backups/monday --store s3://my-bucket/sheaf",
            "  sheaf serve --data /backups/monday"
        })
final class BackupCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "TARGET", description = "A new or empty folder.")
    private Path target;

    @Mixin
    private DataOption data;

    @Override
    public Integer call() {
        try (ServerData server = data.open()) {
            server.backUp(target);
        }
        int status = CheckCommand.check(new FolderData(target), spec.commandLine());
        spec.commandLine()
                .getErr()
                .println(
                        status == ExitCode.OK
                                ? "The backup is complete. To restore it: sheaf serve --data " + target
                                : "The backup is complete but has damaged files. Run 'sheaf check' on the original.");
        return status;
    }
}
