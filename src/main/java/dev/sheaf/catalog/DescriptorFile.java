package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.Storage;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The stored revisions of one bucket's or index's descriptor. The first is {@code KIND.info}; each change commits the
 * next, {@code KIND.00000001.info} and so on, and then deletes those before it.
 */
record DescriptorFile(Storage storage, Path folder, String kind) {
    private static final Logger LOG = LoggerFactory.getLogger(DescriptorFile.class);
    private static final Pattern NAME = Pattern.compile("([a-z]+)(?:\\.(\\d{8,18}))?\\.info");
    private static final int MOST_ATTEMPTS = 20;

    record Revision(long number, DocumentFile document) {}

    static DescriptorFile ofBucket(Storage storage, Path folder) {
        return new DescriptorFile(storage, folder, "bucket");
    }

    static DescriptorFile ofIndex(Storage storage, Path folder) {
        return new DescriptorFile(storage, folder, "index");
    }

    boolean isOfIndex() {
        return kind.equals("index");
    }

    Path path(long revision) {
        return folder.resolve(
                revision == 0 ? kind + ".info" : String.format(Locale.ROOT, "%s.%08d.info", kind, revision));
    }

    Revision readNewest() {
        return withNewest(number -> new Revision(number, DocumentFile.read(storage, path(number))));
    }

    /** Beside a server, a revision can be gone before it is read, and a listing can miss both it and the next. */
    <T> T withNewest(LongFunction<T> action) {
        for (int attempt = 1; ; attempt++) {
            long number = newestNumber();
            try {
                return action.apply(number);
            } catch (SheafException e) {
                if (attempt == MOST_ATTEMPTS || (attempt > 1 && number == newestNumber())) {
                    throw e;
                }
            }
        }
    }

    /** Returns false if that revision exists. */
    boolean commit(long revision, Map<String, String> fields) {
        boolean stored = storage.commit(path(revision), DocumentFile.encode(fields));
        try {
            numbers().filter(number -> stored && number < revision).forEach(number -> storage.delete(path(number)));
        } catch (SheafException e) {
            LOG.warn("A file that is no longer needed stays for now. {}", e.getMessage());
        }
        return stored;
    }

    private long newestNumber() {
        return numbers().max().orElse(0);
    }

    private LongStream numbers() {
        return storage.list(folder).files().stream()
                .map(file -> NAME.matcher(Folders.name(file)))
                .filter(name -> name.matches() && name.group(1).equals(kind))
                .mapToLong(name -> name.group(2) == null ? 0 : Long.parseLong(name.group(2)));
    }
}
