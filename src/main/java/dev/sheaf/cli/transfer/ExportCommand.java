package dev.sheaf.cli.transfer;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Sidecar;
import dev.sheaf.cli.formats.output.FileEncoder;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The flags of an export. {@link Exporter} does the work. */
@Command(
        name = "export",
        description =
                "Save an index as a Parquet, JSON, JSON Lines, CSV, .npy or .fvecs file, gzipped if it ends in .gz.",
        customSynopsis = "sheaf export [FILE] --bucket NAME --index-name NAME [OPTIONS]",
        footer = {
            "  sheaf export plots.parquet --bucket films --index-name plots",
            "  sheaf export comedies.csv --bucket films --index-name plots --filter '{\"type\":\"comedy\"}'",
            "  sheaf export plots.jsonl.gz --bucket films --index-name plots"
        })
public final class ExportCommand extends TransferCommand {
    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The file to write. Default: standard output.")
    Path file = Path.of(STANDARD_STREAM);

    @Option(
            names = "--format",
            converter = FileFormat.Converter.class,
            completionCandidates = Formats.class,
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

    static final class Formats implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Stream.of(FileFormat.values())
                    .filter(FileFormat::isExported)
                    .map(String::valueOf)
                    .iterator();
        }
    }

    @Override
    protected ExitCode run(Terminal terminal) throws IOException, InterruptedException {
        boolean toStandardOutput = file.toString().equals(STANDARD_STREAM) || file.equals(Path.of("/dev/stdout"));
        boolean toPipe = toStandardOutput || isPipe(file);
        FileFormat chosen = chooseFormat(toPipe);
        checkTarget(chosen, toPipe);
        Path settingsFile = settings != null || toPipe ? settings : Sidecar.SETTINGS.beside(file);
        checkSettingsFile(settingsFile);
        String filterJson = JsonArgument.optional("--filter", filter, terminal);
        try (ApiClient client = connection.connect(terminal)) {
            var exporter = new Exporter(
                    new RemoteIndex(client, bucket, indexName),
                    new FileEncoder(chosen, isGzipped()),
                    filterJson,
                    terminal,
                    connection);
            if (toStandardOutput) {
                connection.note(terminal, summary(exporter.toPipe(terminal.out()), "."));
            } else if (toPipe) {
                try (OutputStream out = Files.newOutputStream(file, WRITE, APPEND)) {
                    connection.note(terminal, summary(exporter.toPipe(out), "."));
                }
            } else {
                try (Checkpoint checkpoint = checkpoint(file, ".sheaf-export", terminal)) {
                    String keys =
                            chosen.isMatrix() ? ", with keys and metadata in " + name(Sidecar.KEYS.beside(file)) : "";
                    terminal.result(
                            summary(exporter.toFile(file, checkpoint, resume), " to " + name(file) + keys + "."));
                }
            }
            saveSettings(exporter.settings(), settingsFile, terminal);
        }
        return ExitCode.OK;
    }

    private void saveSettings(IndexSettings found, @Nullable Path settingsFile, Terminal terminal) throws IOException {
        if (found.equals(IndexSettings.UNKNOWN)) {
            if (settingsFile != null) {
                Files.deleteIfExists(settingsFile); // An earlier export's would describe another index.
            }
            terminal.message("This key may not describe the index, so its settings are not saved. Give the import"
                    + " --distance-metric.");
        } else if (settingsFile != null) {
            found.write(settingsFile);
            connection.note(
                    terminal, "The index's settings are in " + name(settingsFile) + "; an import finds them there.");
        } else {
            connection.note(terminal, "A pipe does not carry the index's settings (" + found + "). See --settings.");
        }
    }

    /** Settings left by an earlier export are replaced unasked: without their vectors they are of no use. */
    private void checkSettingsFile(@Nullable Path settingsFile) throws IOException {
        if (settingsFile == null || Files.notExists(settingsFile)) {
            return;
        }
        if (!Files.isRegularFile(settingsFile)
                || (!force && IndexSettings.parse(settingsFile).isEmpty())) {
            throw exists(settingsFile);
        }
    }

    private boolean isGzipped() {
        return file.toString().toLowerCase(Locale.ROOT).endsWith(".gz");
    }

    /** A descriptor counts even when it leads to a file, which must be written to and not replaced. */
    private static boolean isPipe(Path path) {
        return (Files.exists(path) && !Files.isRegularFile(path)) || path.startsWith("/dev/fd");
    }

    private FileFormat chooseFormat(boolean toPipe) {
        String name = file.toString().toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", "");
        FileFormat chosen = format != null ? format : FileFormat.ofName(name).orElse(toPipe ? FileFormat.JSONL : null);
        if (chosen == null || (format == null && name.endsWith(".tsv"))) {
            throw CommandException.usage("Cannot tell a format from the name " + name(file)
                    + ". End it in .parquet, .jsonl, .json, .csv, .npy or .fvecs, or use --format.");
        }
        if (!chosen.isExported()) {
            throw CommandException.usage("Sheaf reads " + chosen + " but does not write it. Export .npy or .parquet.");
        }
        if (chosen == FileFormat.PARQUET && isGzipped()) {
            throw CommandException.usage(
                    "Parquet is compressed inside, and its readers expect no gzip. Leave out .gz.");
        }
        return chosen;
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
        for (Path target : chosen.isMatrix() ? List.of(file, Sidecar.KEYS.beside(file)) : List.of(file)) {
            if (!toPipe && !force && Files.exists(target)) {
                throw exists(target);
            }
        }
    }

    private static CommandException exists(Path target) {
        return new CommandException(
                ExitCode.CONFLICT, name(target) + " exists. Choose another name, or replace it with --force.");
    }

    private String summary(long rows, String ending) {
        return "Exported " + Progress.vectors(rows) + " from " + bucket + "/" + indexName + ending;
    }

    private static String name(Path path) {
        return Quote.text(path.toString());
    }
}
