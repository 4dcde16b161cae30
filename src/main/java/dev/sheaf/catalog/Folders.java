package dev.sheaf.catalog;

import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.Format;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where buckets and indexes lie in the data folder. Each appears and disappears by one rename of its folder. */
final class Folders {
    static final Pattern BUCKET_NAME = Pattern.compile("[a-z0-9][a-z0-9-]{1,61}[a-z0-9]");
    static final Pattern INDEX_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");

    private static final Logger LOG = LoggerFactory.getLogger(Folders.class);
    private static final SecureRandom RANDOM = new SecureRandom();

    /** The id keeps apart names that differ only in case, and an index from a deleted one of the same name. */
    private static final Pattern INDEX_FOLDER = Pattern.compile(INDEX_NAME + "-[0-9a-f]{16}");

    private static final int ID_LENGTH = 16;

    private Folders() {}

    static Path buckets(Path data) {
        return data.resolve(Format.BUCKETS_FOLDER);
    }

    static List<Path> bucketFolders(Path data) throws IOException {
        return named(buckets(data), BUCKET_NAME);
    }

    static List<Path> indexFolders(Path bucketFolder) throws IOException {
        return named(bucketFolder, INDEX_FOLDER);
    }

    static Path newIndexFolder(Path bucketFolder, String name) {
        return bucketFolder.resolve(name + "-" + newId());
    }

    static String name(Path folder) {
        return String.valueOf(folder.getFileName());
    }

    static String indexName(Path indexFolder) {
        return name(indexFolder).substring(0, name(indexFolder).length() - ID_LENGTH - 1);
    }

    static String indexId(Path indexFolder) {
        return name(indexFolder).substring(name(indexFolder).length() - ID_LENGTH);
    }

    /** Fills a scratch folder and renames it into place. */
    static void create(Path folder, Consumer<Path> fill) {
        Path scratch = scratchBeside(folder);
        try {
            Files.createDirectory(scratch);
            fill.accept(scratch);
            renameOrUndo(scratch, folder);
        } catch (IOException e) {
            throw StorageErrors.failed("create", folder, e);
        } finally {
            purge(scratch);
        }
    }

    /** Takes the folder out of the catalog for good, and returns where it now waits for {@link #purge}. */
    static Path retire(Path folder) {
        Path scratch = scratchBeside(folder);
        try {
            renameOrUndo(folder, scratch);
        } catch (IOException e) {
            throw StorageErrors.failed("delete", folder, e);
        }
        return scratch;
    }

    static void purge(Path scratch) {
        try {
            DurableFiles.deleteTree(scratch);
        } catch (IOException e) {
            LOG.warn("Could not delete {}; the next start will: {}", scratch, e.toString());
        }
    }

    /** Removes what a crash left half made or half deleted. */
    static void purgeScratchIn(Path folder) throws IOException {
        DurableFiles.children(folder).stream().filter(DurableFiles::isScratch).forEach(Folders::purge);
    }

    /** The catalog in memory is not changed after a failure, so the folder must not be either. */
    private static void renameOrUndo(Path from, Path to) throws IOException {
        try {
            DurableFiles.rename(from, to);
        } catch (IOException e) {
            if (Files.notExists(from) && Files.exists(to)) {
                Files.move(to, from, StandardCopyOption.ATOMIC_MOVE);
            }
            throw e;
        }
    }

    /** Says which indexes share a name, as they can after a folder was copied in by hand. */
    static List<String> nameClashes(List<Path> indexFolders) {
        var byName = new HashMap<String, Path>();
        var clashes = new ArrayList<String>();
        for (Path folder : indexFolders) {
            Path earlier = byName.put(indexName(folder), folder);
            if (earlier != null && Files.exists(earlier) && Files.exists(folder)) {
                clashes.add("The folders " + earlier + " and " + folder + " have one index name, and only the second"
                        + " is served. Stop the server, and move or rename one of them.");
            }
        }
        return clashes;
    }

    private static Path scratchBeside(Path folder) {
        return DurableFiles.scratchFor(folder.resolveSibling(newId()));
    }

    private static String newId() {
        return HexFormat.of().toHexDigits(RANDOM.nextLong());
    }

    private static List<Path> named(Path parent, Pattern name) throws IOException {
        return DurableFiles.children(parent).stream()
                .filter(child -> name.matcher(name(child)).matches() && Files.isDirectory(child))
                .toList();
    }
}
