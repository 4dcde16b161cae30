package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The flags of an import. {@link Importer} does the work. */
@Command(
        name = "import",
        description = "Load a JSON, JSON Lines, CSV, .npy or .fvecs file into an index.",
        customSynopsis = "sheaf import FILE --bucket NAME --index-name NAME [OPTIONS]",
        footer = {
            "  sheaf import plots.jsonl --bucket films --index-name plots --create-index --distance-metric cosine",
            "  sheaf import plots.npy --keys-file titles.txt --bucket films --index-name plots",
            "  sheaf import plots.csv --encoding windows-1252 --bucket films --index-name plots --resume"
        })
public final class ImportCommand extends TransferCommand {
    @Parameters(paramLabel = "FILE", description = "The file, which may be gzipped, or - for standard input.")
    Path file;

    @Option(
            names = "--create-index",
            description = "Create the index and the bucket if they are missing, with the first row's dimension.")
    boolean createIndex;

    @Option(
            names = "--distance-metric",
            paramLabel = "METRIC",
            description = "Of a new index: euclidean (the default) or cosine.")
    @Nullable
    String metric;

    @Option(
            names = "--non-filterable-keys",
            split = ",",
            paramLabel = "NAME",
            description = "Of a new index: metadata fields that hold long text.")
    List<String> nonFilterableKeys = List.of();

    @Option(
            names = "--skip-bad-rows",
            description = "Name each bad row and go on, then exit with 8. Default: stop at the first.")
    boolean skipBadRows;

    @Option(names = "--batch-size", paramLabel = "N", description = "Vectors in a request. Default: 500.")
    int batchSize = 500;

    @Option(
            names = "--write-qps",
            paramLabel = "N",
            description = "The most requests a second, to leave room for other writers. Default: the server's cap.")
    double writeQps;

    @Mixin
    ReadOptions readOptions;

    @Override
    protected ExitCode run(Terminal terminal) throws IOException, InterruptedException {
        checkFlags();
        Path source = file.toString().equals(STANDARD_STREAM) ? null : file;
        try (InputStream in = source == null ? terminal.in() : Files.newInputStream(source);
                Checkpoint checkpoint =
                        checkpoint(Files.isRegularFile(file) ? source : null, ".sheaf-import", terminal);
                ApiClient client = connection.connect(terminal);
                var rows = new VectorFile(in, source, readOptions, text -> connection.note(terminal, text))) {
            if (writeQps > 0) {
                client.limitTo(writeQps);
            }
            return new Importer(this, terminal, rows, new RemoteIndex(client, bucket, indexName), checkpoint).run();
        } catch (BadFileException e) {
            throw badInput(String.valueOf(e.getMessage()));
        }
    }

    private void checkFlags() {
        if (batchSize < 1 || !(writeQps == 0 || writeQps >= 0.001)) {
            throw CommandException.usage("--batch-size must be at least 1, and --write-qps 0 or at least 0.001.");
        }
        if (!createIndex && (metric != null || !nonFilterableKeys.isEmpty())) {
            throw CommandException.usage(
                    "--distance-metric and --non-filterable-keys describe a new index. Add --create-index.");
        }
        if (Files.isDirectory(file)) {
            throw CommandException.usage(Quote.text(file.toString()) + " is a folder. Import its files one by one.");
        }
    }

    /** Returns a finding with the name of the file that it is about. */
    String about(String finding) {
        String name = file.toString().equals(STANDARD_STREAM) ? "standard input" : Quote.text(file.toString());
        return name + (finding.startsWith("line ") || finding.startsWith("row ") ? ", " : ": ") + finding;
    }

    CommandException badInput(String finding) {
        return new CommandException(ExitCode.INVALID_INPUT, about(finding));
    }
}
