package dev.sheaf.api.accesslog;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Copies access logs between a data folder and a store, each under the name that it has. */
public final class AccessLogCopy {
    private static final String PREFIX = LogDestination.FOLDER + "/";
    private static final int AT_ONCE = 16;
    private static final int PIECE_BYTES = 1 << 20;

    private AccessLogCopy() {}

    /** A file that its server is adding to is copied with at least the lines that it had before the call. */
    public static void toStore(Path dataFolder, ObjectStore store) {
        List<ObjectStore.Item> files = filesIn(dataFolder);
        Parallel.map(files, AT_ONCE, file -> {
            try {
                store.upload(file.key(), dataFolder.resolve(file.key()));
            } catch (UncheckedIOException e) {
                throw StorageErrors.failed("read", dataFolder.resolve(file.key()), e);
            }
            return true;
        });
        Map<String, Long> stored = store.list(PREFIX, "").stream()
                .collect(Collectors.toMap(ObjectStore.Item::key, ObjectStore.Item::bytes));
        for (ObjectStore.Item file : files) {
            if (stored.getOrDefault(file.key(), -1L) < file.bytes()) {
                throw new SheafException(
                        Problem.STORE_UNAVAILABLE,
                        store.name() + " did not keep all of " + Quote.text(file.key()) + ". Run the copy again.");
            }
        }
    }

    public static void toFolder(ObjectStore store, Path dataFolder) {
        Path logs = dataFolder.resolve(LogDestination.FOLDER).toAbsolutePath().normalize();
        // Some tools mark a folder with an empty object.
        List<ObjectStore.Item> objects = store.list(PREFIX, "").stream()
                .filter(object -> !object.key().endsWith("/"))
                .toList();
        Parallel.map(objects, AT_ONCE, object -> {
            Path file = logs.resolve(object.key().substring(PREFIX.length())).normalize();
            if (!file.startsWith(logs)) {
                throw SheafException.invalid("The object " + Quote.text(object.key()) + " in " + store.name()
                        + " is not one of Sheaf's access logs. Remove it, and run the copy again.");
            }
            try {
                download(store, object, file);
            } catch (IOException e) {
                throw StorageErrors.failed("write", file, e);
            }
            return true;
        });
    }

    private static void download(ObjectStore store, ObjectStore.Item object, Path file) throws IOException {
        Path folder = Files.createDirectories(Objects.requireNonNull(file.getParent()));
        boolean expired = false;
        try (OutputStream out = Files.newOutputStream(file, CREATE_NEW, WRITE)) {
            for (long done = 0; done < object.bytes() && !expired; done += PIECE_BYTES) {
                Optional<byte[]> piece = store.get(object.key(), new FileRange(done, (int)
                        Math.min(PIECE_BYTES, object.bytes() - done)));
                expired = piece.isEmpty();
                out.write(piece.orElse(new byte[0]));
            }
        }
        if (expired) {
            Files.delete(file);
        } else {
            DurableFiles.sync(file);
            DurableFiles.sync(folder);
        }
    }

    private static List<ObjectStore.Item> filesIn(Path dataFolder) {
        Path logs = dataFolder.resolve(LogDestination.FOLDER);
        if (!Files.isDirectory(logs)) {
            return List.of();
        }
        // The dot follows a link to another disk, which an operator may have put in the folder's place.
        try (Stream<Path> paths = Files.walk(logs.resolve("."))) {
            return paths.filter(path -> Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS))
                    .map(path -> new ObjectStore.Item(
                            PREFIX + logs.resolve(".").relativize(path),
                            path.toFile().length()))
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            throw StorageErrors.failed("list", logs, e);
        }
    }
}
