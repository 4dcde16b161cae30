package dev.sheaf.cli.transfer;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The flags of an export. {@link Exporter} does the work. */
@Command(
        name = "export",
        description = "Save an index as a JSON, JSON Lines, CSV, .npy or .fvecs file.",
        customSynopsis = "sheaf export [FILE] --bucket NAME --index-name NAME [OPTIONS]",
        footer = {
            "  sheaf export plots.jsonl --bucket films --index-name plots",
            "  sheaf export comedies.csv --bucket films --index-name plots --filter '{\"type\":\"comedy\"}'",
            "  sheaf export --bucket films --index-name plots | gzip > plots.jsonl.gz"
        })
public final class ExportCommand extends TransferCommand {
    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The file to write. Default: standard output.")
    Path file = Path.of(STANDARD_STREAM);

    @Option(
            names = "--format",
            converter = FileFormat.Converter.class,
            paramLabel = "FORMAT",
            description = "One of ${COMPLETION-CANDIDATES}. Default: by extension; jsonl on standard output.")
    @Nullable
    FileFormat format;

    @Option(names = "--filter", paramLabel = "JSON", description = "Only vectors that match, or file://PATH.")
    @Nullable
    String filter;

    @Option(
            names = {"-f", "--force"},
            description = "Replace FILE if it exists.")
    boolean force;

    @Override
    protected ExitCode run(Terminal terminal) throws IOException, InterruptedException {
        boolean toStandardOutput = file.toString().equals(STANDARD_STREAM) || file.equals(Path.of("/dev/stdout"));
        boolean toPipe = toStandardOutput || isPipe(file);
        FileFormat chosen = chooseFormat(toPipe);
        checkTarget(chosen, toPipe);
        String filterJson = JsonArgument.optional("--filter", filter, terminal);
        try (ApiClient client = connection.connect(terminal)) {
            var exporter =
                    new Exporter(new RemoteIndex(client, bucket, indexName), chosen, filterJson, terminal, connection);
            if (toStandardOutput) {
                connection.note(terminal, summary(exporter.toPipe(terminal.out()), "."));
            } else if (toPipe) {
                try (OutputStream out = Files.newOutputStream(file, WRITE, APPEND)) {
                    connection.note(terminal, summary(exporter.toPipe(out), "."));
                }
            } else {
                try (Checkpoint checkpoint = checkpoint(file, ".sheaf-export", terminal)) {
                    String keys =
                            chosen.isMatrix() ? ", with keys and metadata in " + name(VectorFile.keysFileOf(file)) : "";
                    terminal.result(
                            summary(exporter.toFile(file, checkpoint, resume), " to " + name(file) + keys + "."));
                }
            }
        }
        return ExitCode.OK;
    }

    /** A descriptor counts even when it leads to a file, which must be written to and not replaced. */
    private static boolean isPipe(Path path) {
        return (Files.exists(path) && !Files.isRegularFile(path)) || path.startsWith("/dev/fd");
    }

    private FileFormat chooseFormat(boolean toPipe) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        if (format != null) {
            return format;
        }
        FileFormat announced = FileFormat.ofName(name).orElse(toPipe ? FileFormat.JSONL : null);
        if (announced == null || name.endsWith(".tsv")) {
            throw CommandException.usage("Cannot tell a format from the name " + name(file)
                    + ". End it in .jsonl, .json, .csv, .npy or .fvecs, or use --format.");
        }
        return announced;
    }

    private void checkTarget(FileFormat chosen, boolean toPipe) {
        if (Files.isDirectory(file)) {
            throw CommandException.usage(name(file) + " is a folder. Name a file in it.");
        }
        if (toPipe && (resume || checkpointFile != null)) {
            throw CommandException.usage("An export to a pipe cannot be resumed. Name a file.");
        }
        if (toPipe && chosen.isMatrix()) {
            throw CommandException.usage("." + chosen + " keeps keys and metadata in a second file. Name a file.");
        }
        for (Path target : chosen.isMatrix() ? List.of(file, VectorFile.keysFileOf(file)) : List.of(file)) {
            if (!toPipe && !force && Files.exists(target)) {
                throw new CommandException(
                        ExitCode.CONFLICT, name(target) + " exists. Choose another name, or replace it with --force.");
            }
        }
    }

    private String summary(long rows, String ending) {
        return "Exported " + Progress.vectors(rows) + " from " + bucket + "/" + indexName + ending;
    }

    private static String name(Path path) {
        return Quote.text(path.toString());
    }
}
