package dev.sheaf.index;

import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * An index's files at one commit, for a tool that runs beside a server. It takes no lock and changes nothing: it
 * opens every listed file, and open files stay readable after a merge has deleted them.
 */
public final class IndexFolder implements AutoCloseable {
    private static final int MOST_ATTEMPTS = 200;

    private final Path folder;
    private final Commit commit;
    private final Map<Path, FileChannel> channels = new LinkedHashMap<>();

    private IndexFolder(Path folder, Commit commit) {
        this.folder = folder;
        this.commit = commit;
    }

    private interface Use<T> {
        T of(IndexFolder pinned) throws IOException;
    }

    /** Copies the index as it was at one moment during the call, into an existing folder. */
    public static void copy(Path folder, Path target) throws IOException {
        withNewest(folder, pinned -> {
            pinned.copyFiles(target);
            pinned.commit.write(target);
            return true;
        });
    }

    /** Verifies every checksum and the structure of every file, and returns the number of live vectors. */
    public static long verify(Path folder, Shape shape) throws IOException {
        return withNewest(folder, pinned -> pinned.verify(shape));
    }

    /**
     * A failure counts only when the commit is still the newest; otherwise a merge may have removed its files.
     *
     * <p>Logs are read later than the commit, but that only adds later batches of the last one, which the server
     * acknowledged in order before it began another log.
     */
    private static <T> T withNewest(Path folder, Use<T> use) throws IOException {
        for (int attempt = 1; ; attempt++) {
            long number = Commit.newest(folder);
            try (var pinned = new IndexFolder(folder, Commit.read(folder, number))) {
                pinned.openFiles();
                return use.of(pinned);
            } catch (SheafException e) {
                boolean steady = number == Commit.newest(folder) && (number >= 0 || attempt > 2);
                if (steady || attempt == MOST_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    private void openFiles() throws IOException {
        for (Path file : commit.dataFiles(folder)) {
            try {
                channels.put(file, FileChannel.open(file));
            } catch (NoSuchFileException _) {
                throw StorageErrors.damaged(file, "it is missing");
            }
        }
    }

    private void copyFiles(Path target) throws IOException {
        for (var file : channels.entrySet()) {
            LmdbFile.copy(
                    file.getKey(), file.getValue(), target.resolve(file.getKey().getFileName()));
        }
    }

    private long verify(Shape shape) throws IOException {
        // A log may be growing, so it is read from a steady copy. Segments are read where they are.
        Path scratch = Files.createTempDirectory("sheaf-check");
        try {
            var copies = new LinkedHashMap<Path, Path>();
            for (var file : channels.entrySet()) {
                if (OpenFile.Kind.LOG.names(file.getKey())) {
                    copies.put(file.getKey(), scratch.resolve(file.getKey().getFileName()));
                    LmdbFile.copy(file.getKey(), file.getValue(), copies.get(file.getKey()));
                }
            }
            try (Snapshot snapshot = SnapshotLoader.open(
                    folder, commit, shape, file -> LmdbFile.openCopy(file, copies.getOrDefault(file, file)))) {
                snapshot.parts().forEach(part -> part.segment().verify());
                requireDistinctKeys(snapshot);
                return snapshot.vectorCount();
            }
        } finally {
            DurableFiles.deleteTree(scratch);
        }
    }

    private void requireDistinctKeys(Snapshot snapshot) {
        byte[] previous = null;
        for (var keys = Lookups.keysAfter(snapshot.parts(), "", Filter.EVERYTHING); !keys.isEmpty(); keys.advance()) {
            if (Arrays.equals(previous, keys.string())) {
                throw StorageErrors.damaged(Commit.path(folder, commit.number()), "it has one key alive in two rows");
            }
            previous = keys.string();
        }
    }

    @Override
    public void close() throws IOException {
        for (FileChannel channel : channels.values()) {
            channel.close();
        }
    }
}
