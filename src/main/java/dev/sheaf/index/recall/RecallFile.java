package dev.sheaf.index.recall;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.storage.DocumentFile;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What an index's checks have found, as the highest-numbered {@code recall-N} in its folder. The field {@code kind.N}
 * holds that kind's {@link Steering#numbers}. All of it can be measured again, so a failure only warns.
 */
record RecallFile(IndexFolder folder) {
    private static final Logger LOG = LoggerFactory.getLogger(RecallFile.class);
    private static final String PREFIX = "recall-";
    private static final Pattern NAME = Pattern.compile(PREFIX + "\\d{12}");
    private static final String KIND = "kind.";

    /** The numbers of each kind, by the kind's own number. */
    Map<Integer, double[]> read() {
        var kinds = new HashMap<Integer, double[]>();
        try {
            List<Path> revisions = revisions();
            if (!revisions.isEmpty()) {
                DocumentFile.read(folder.storage(), revisions.getLast())
                        .group(KIND)
                        .forEach((kind, numbers) -> kinds.put(
                                Integer.valueOf(kind),
                                Arrays.stream(numbers.split(" "))
                                        .mapToDouble(Double::parseDouble)
                                        .toArray()));
            }
        } catch (SheafException | NumberFormatException _) {
            LOG.warn(
                    "The recall file in {} cannot be read. Nothing is lost: it will be measured afresh.",
                    folder.path());
        }
        return kinds;
    }

    void write(Map<Integer, double[]> kinds) {
        var fields = new HashMap<String, String>();
        kinds.forEach((kind, numbers) -> fields.put(
                KIND + kind, Arrays.stream(numbers).mapToObj(Double::toString).collect(Collectors.joining(" "))));
        try {
            List<Path> older = revisions();
            long last =
                    older.isEmpty() ? 0 : Long.parseLong(name(older.getLast()).substring(PREFIX.length()));
            Path next = folder.path().resolve(String.format(Locale.ROOT, "%s%012d", PREFIX, last + 1));
            if (folder.storage().commit(next, DocumentFile.encode(fields))) {
                older.forEach(folder.storage()::delete);
            }
        } catch (SheafException e) {
            LOG.warn("The measured recall of {} is not stored for now. {}", folder.path(), e.getMessage());
        }
    }

    private List<Path> revisions() {
        return folder.storage().list(folder.path()).files().stream()
                .filter(file -> NAME.matcher(name(file)).matches())
                .toList();
    }

    private static String name(Path file) {
        return file.getFileName().toString();
    }
}
