package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.ApiClient;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Sidecar;
import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.text.TextKey;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

/** The flags of an import. {@link Importer} does the work. */
@Command(
        name = "import",
        description = "Load vectors into an index from Parquet, JSON, CSV, NumPy, HDF5, .fvecs or plain text.",
        customSynopsis = "sheaf import FILE --bucket NAME --index-name NAME [OPTIONS]",
        footer = {
            "  sheaf import plots.jsonl --bucket films --index-name plots --create-index --distance-metric cosine",
            "  sheaf import parts/ --vector-field emb --text-search text:en --bucket wiki --index-name en --create-index",
            "  sheaf import plots.npy --keys-file titles.txt --bucket films --index-name plots",
            "  sheaf import plots.csv --encoding windows-1252 --bucket films --index-name plots --resume"
        })
public final class ImportCommand extends TransferCommand {
    @Parameters(
            paramLabel = "FILE",
            description = "A file, compressed or not, a folder of Parquet files, or - for standard input.")
    Path file;

    @Option(
            names = "--create-index",
            description = "Create the index and the bucket if they are missing, to fit the first rows.")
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
            description = "Of a new index: fields that hold long text. Those in the first rows are found unasked.")
    List<String> nonFilterableKeys = List.of();

    @Option(
            names = "--text-search",
            split = ",",
            converter = TextKeyConverter.class,
            paramLabel = "KEY[:LANGUAGE]",
            description = "Make this field searchable by words, as in text or text:en.")
    List<TextKey> textKeys = List.of();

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

    static final class TextKeyConverter implements ITypeConverter<TextKey> {
        @Override
        public TextKey convert(String text) {
            try {
                return TextKey.parse(text);
            } catch (SheafException e) {
                throw new TypeConversionException(e.getMessage());
            }
        }
    }

    @Override
    protected ExitCode run(Terminal terminal) throws IOException, InterruptedException {
        checkFlags();
        Path source = file.toString().equals(STANDARD_STREAM) ? null : file;
        boolean isFolder = source != null && Files.isDirectory(file);
        // A folder may be named "." or "..", and nothing can be put beside such a name.
        Path resumable = isFolder ? file.toAbsolutePath().normalize() : Files.isRegularFile(file) ? source : null;
        try (InputStream in = source == null
                        ? terminal.in()
                        : isFolder ? InputStream.nullInputStream() : Files.newInputStream(source);
                Checkpoint checkpoint = checkpoint(resumable, ".sheaf-import", terminal);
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
    }

    /** Returns the file of settings that was named, or that an export left beside the vectors. */
    @Nullable
    Path settingsFile() {
        boolean beside = settings == null
                && Files.isRegularFile(file)
                && !file.toString().equals(STANDARD_STREAM);
        return beside ? Sidecar.SETTINGS.find(file).orElse(null) : settings;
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
