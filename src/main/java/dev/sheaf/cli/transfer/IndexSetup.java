package dev.sheaf.cli.transfer;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.RefusedException;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.transfer.RemoteIndex.Description;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.MetadataFields;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/**
 * Gets an import's index ready. A new one takes its settings from the flags, then from what was saved with the file,
 * then from the first rows. An existing one is held against the flags, so that none is silently without effect.
 */
final class IndexSetup {
    private static final int LONG_FIELD_BYTES = Limits.OSS.metadata().filterableFieldBytes();

    private final ImportCommand command;
    private final Terminal terminal;
    private final RemoteIndex index;
    private final IndexSettings saved;
    private final String fileMetric;
    private Description description = Description.UNKNOWN;
    private boolean missing;

    /** @param distance what the file itself says, as those of ann-benchmarks do */
    IndexSetup(ImportCommand command, Terminal terminal, RemoteIndex index, Optional<String> distance)
            throws IOException {
        this.command = command;
        this.terminal = terminal;
        this.index = index;
        Path settingsFile = command.settingsFile();
        saved = settingsFile == null ? IndexSettings.UNKNOWN : IndexSettings.read(settingsFile);
        fileMetric =
                distance.map(name -> name.equals("angular") ? "cosine" : name).orElse(saved.metric());
    }

    Description description() {
        return description;
    }

    boolean isMissing() {
        return missing;
    }

    /** True for an export of an empty index, which still says all that is needed to create one. */
    boolean hasSavedSettings() {
        return saved.dimension() > 0;
    }

    void find() throws InterruptedException {
        try {
            description = index.describe();
        } catch (RefusedException e) {
            if (e.exitCode() != ExitCode.NOT_FOUND) {
                throw e;
            }
            if (!command.createIndex) {
                e.advise("To have the import create it, add --create-index.");
                throw e;
            }
            missing = true;
            return;
        }
        reconcile(description.settings());
    }

    private void reconcile(IndexSettings actual) throws InterruptedException {
        if (actual.equals(IndexSettings.UNKNOWN)) {
            if (command.metric != null || !command.nonFilterableKeys.isEmpty() || !command.textKeys.isEmpty()) {
                terminal.message("This key may not describe " + index + ", so --distance-metric, --non-filterable-keys"
                        + " and --text-search are neither applied nor checked.");
            }
            return;
        }
        if (command.metric != null && !actual.metric().equals(command.metric)) {
            throw conflict("exists with the " + actual.metric()
                    + " metric. Leave out --distance-metric, or use another name.");
        }
        List<String> filterable = command.nonFilterableKeys.stream()
                .filter(key -> !actual.nonFilterableKeys().contains(key))
                .toList();
        if (!filterable.isEmpty()) {
            throw conflict("exists with " + IndexSettings.names(filterable) + " filterable, and that cannot be changed."
                    + " Leave out --non-filterable-keys, use another name, or first delete the index with"
                    + " vectors-api delete-vector-index.");
        }
        if (command.metric == null && !fileMetric.isEmpty() && !fileMetric.equals(actual.metric())) {
            terminal.message("These vectors were saved for the " + Quote.text(fileMetric) + " distance, but " + index
                    + " uses " + actual.metric() + ".");
        }
        addTextSearch(actual.textKeys());
    }

    private void addTextSearch(List<TextKey> present) throws InterruptedException {
        List<TextKey> absent =
                command.textKeys.stream().filter(key -> !present.contains(key)).toList();
        List<TextKey> otherLanguage = present.stream()
                .filter(key ->
                        absent.stream().anyMatch(other -> other.metadataKey().equals(key.metadataKey())))
                .toList();
        if (!otherLanguage.isEmpty()) {
            throw conflict("has text search on " + IndexSettings.describe(otherLanguage)
                    + " already. Give --text-search that language, or use another name.");
        }
        if (!absent.isEmpty()) {
            index.addTextSearch(absent);
            note("Added text search on " + IndexSettings.describe(absent) + " to " + index + ".");
        }
    }

    private CommandException conflict(String finding) {
        return new CommandException(ExitCode.CONFLICT, index + " " + finding);
    }

    /** @param sample the file's first good rows */
    void create(List<VectorRecord> sample) throws InterruptedException {
        int dimension = sample.isEmpty() ? saved.dimension() : sample.getFirst().data().length;
        if (hasSavedSettings() && saved.dimension() != dimension) {
            throw command.badInput("its vectors have dimension " + dimension + ", but " + settingsName() + " describes "
                    + saved + ". Remove that file if it is left from another export.");
        }
        var settings = new IndexSettings(
                dimension,
                metric(),
                command.nonFilterableKeys.isEmpty() ? saved.nonFilterableKeys() : command.nonFilterableKeys,
                command.textKeys.isEmpty() ? saved.textKeys() : command.textKeys);
        // What was filterable in the exported index stays so, however long it is.
        List<String> longFields = hasSavedSettings() ? List.of() : longFields(sample, settings.nonFilterableKeys());
        boolean created = createWith(settings, longFields);
        missing = false;
        description = index.describe();
        if (!created) {
            reconcile(description.settings());
            return;
        }
        note("Created " + index + ": " + description.settings()
                + (hasSavedSettings() ? " (see " + settingsName() + ")." : "."));
        List<String> chosen = longFields.stream()
                .filter(description.settings().nonFilterableKeys()::contains)
                .toList();
        if (!chosen.isEmpty()) {
            note("Values of " + IndexSettings.names(chosen) + " exceed " + Quote.number(LONG_FIELD_BYTES)
                    + " bytes, so they are stored and returned, but cannot be filtered on.");
        }
    }

    private boolean createWith(IndexSettings settings, List<String> longFields) throws InterruptedException {
        try {
            return index.create(settings.withNonFilterable(longFields));
        } catch (RefusedException e) {
            // Only S3 takes a key such as "page text", and only OSS an index such as "Pages".
            List<String> plain = longFields.stream()
                    .filter(name -> name.matches("[A-Za-z_]\\w*"))
                    .toList();
            if (e.exitCode() != ExitCode.INVALID_INPUT || plain.equals(longFields)) {
                throw e;
            }
            return index.create(settings.withNonFilterable(plain));
        }
    }

    private String metric() {
        if (command.metric != null) {
            return command.metric;
        }
        if (!Set.of("", "cosine", "euclidean").contains(fileMetric)) {
            throw command.badInput("its vectors are meant for the " + Quote.text(fileMetric) + " distance, which an"
                    + " index cannot have. Choose one with --distance-metric cosine or euclidean.");
        }
        return fileMetric.isEmpty() ? "euclidean" : fileMetric;
    }

    /** Returns the fields that are too long to be filterable, longest first, as many as an index may still have. */
    private static List<String> longFields(List<VectorRecord> sample, List<String> declared) {
        var longest = new TreeMap<String, Integer>();
        for (VectorRecord row : sample) {
            try {
                MetadataFields.read(row.metadata(), declared).filterable().stream()
                        .filter(field -> field.valueBytes() > LONG_FIELD_BYTES)
                        .forEach(field -> longest.merge(field.name(), field.valueBytes(), Math::max));
            } catch (SheafException _) {
                // The server names this row when its turn comes.
            }
        }
        return longest.entrySet().stream()
                .sorted(Map.Entry.<String, Integer>comparingByValue().reversed())
                .map(Map.Entry::getKey)
                .filter(name -> !name.isEmpty() && name.length() <= Limits.OSS.nonFilterableKeyCharacters())
                .limit(Math.max(0, Limits.OSS.nonFilterableKeys() - declared.size()))
                .toList();
    }

    private String settingsName() {
        return Quote.text(String.valueOf(command.settingsFile()));
    }

    private void note(String text) {
        command.connection.note(terminal, text);
    }
}
