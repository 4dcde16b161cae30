package dev.sheaf.cli;

import dev.sheaf.api.accesslog.AccessLogCopy;
import dev.sheaf.catalog.Inspection.Finding;
import dev.sheaf.catalog.StoreCopy;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.StorePrefix;
import dev.sheaf.storage.remote.ToolStorage;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Copies a data folder into a store or back, and verifies the copy. */
@Command(
        name = "copy",
        description = "Copy a data folder into an object store, or a store into a folder, and verify the copy.",
        footerHeading =
                "%nIt copies buckets, policies, keys and access logs. The source's server may be running, but its"
                        + " later writes are not copied. After a failure, run the same command again.%n%nExamples:%n",
        footer = {"  sheaf copy /var/lib/sheaf s3://my-bucket/sheaf", "  sheaf copy s3://my-bucket/sheaf ./data"})
final class CopyCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Parameters(index = "0", paramLabel = "FROM", description = "A data folder, or s3://BUCKET/PREFIX.")
    private String from;

    @Parameters(index = "1", paramLabel = "TO", description = "An empty prefix, or a new or empty folder.")
    private String to;

    @Mixin
    private final StoreOption store = new StoreOption();

    @Override
    public Integer call() {
        if (isStore(from) == isStore(to)) {
            throw new ParameterException(
                    spec.commandLine(),
                    "Give one folder and one s3://BUCKET/PREFIX. 'sheaf backup' copies a folder to a folder; between two"
                            + " stores, go by way of a folder.");
        }
        return isStore(to) ? copyIn(new FolderData(folder(from))) : copyOut(folder(to));
    }

    private int copyIn(FolderData source) {
        // Damage is better found before hours of uploading.
        source.inspect(finding -> {
            if (finding instanceof Finding.Faulty(String message)) {
                throw new SheafException(Problem.UNREADABLE_FILE, "Nothing was copied. " + message);
            }
        });
        ObjectStore objects = connect(to, true);
        Path scratch = StoreOption.temporaryFolder();
        try (var target = new StoreData(objects, scratch)) {
            var prefix = new StorePrefix(objects);
            String marker = prefix.beginCopy();
            try (ToolStorage writer = ToolStorage.takeOver(objects, scratch)) {
                StoreCopy.toStore(source.folder(), writer.storage());
            }
            source.keys().copyTo(target.keys());
            AccessLogCopy.toStore(source.folder(), objects);
            if (CheckCommand.check(target, spec.commandLine()) != ExitCode.OK) {
                say(
                        "The copy has damaged files, so no server starts on it. Run 'sheaf check' on the original, and copy again.");
                return ExitCode.SOFTWARE;
            }
            prefix.finishCopy(marker);
            say("The copy is complete. To serve it: sheaf serve --store " + target.name() + " --data NEW-FOLDER");
            return ExitCode.OK;
        }
    }

    private int copyOut(Path target) {
        try (StoreData source = StoreData.ofServer(connect(from, false), StoreOption.temporaryFolder())) {
            source.copyTo(target);
        }
        int status = CheckCommand.check(new FolderData(target), spec.commandLine());
        say(
                status == ExitCode.OK
                        ? "The copy is complete. To serve it: sheaf serve --data " + target
                        : "The copy is complete but has damaged files. To mend it: sheaf check --repair --data "
                                + target);
        return status;
    }

    private ObjectStore connect(String url, boolean toTakeOver) {
        return store.opener.open(
                store.settings(Map.of("store.url", url)).store().orElseThrow().options(), toTakeOver);
    }

    /** Any URL, so that one of another scheme is refused and does not become a folder. */
    private static boolean isStore(String place) {
        return place.matches("(?s)[A-Za-z0-9]+:/.*");
    }

    private Path folder(String place) {
        try {
            return Path.of(place);
        } catch (InvalidPathException e) {
            throw new ParameterException(spec.commandLine(), "That is not a folder's path: " + e.getReason() + ".");
        }
    }

    private void say(String text) {
        spec.commandLine().getErr().println(text);
    }
}
