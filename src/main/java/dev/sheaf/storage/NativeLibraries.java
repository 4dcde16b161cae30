package dev.sheaf.storage;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.lmdbjava.Meta;

/**
 * Loads the native libraries that the jar bundles. Each must be a file for a moment, so it is unpacked into the first
 * folder that can hold and run one, and removed as soon as it is loaded.
 */
public final class NativeLibraries {
    /** More than the libraries that are unpacked together. */
    private static final int ROOM_BYTES = 2 << 20;

    private static boolean lmdbIsLoaded;

    private NativeLibraries() {}

    /** Loads LMDB, unless that is done already. Throws {@link SheafException} with the cause and the remedy. */
    public static synchronized void load(Path dataFolder) {
        if (!lmdbIsLoaded) {
            load("LMDB", dataFolder, List.of("lmdbjava.extract.dir", "jffi.extract.dir"), () -> {
                var _ = Meta.version();
            });
            lmdbIsLoaded = true;
        }
    }

    /**
     * Loads a library that unpacks itself.
     *
     * @param nearby a folder to fall back on, which need not exist yet
     * @param folderProperties the system properties that tell the library where to unpack
     * @param firstUse a call that makes it do so
     */
    public static synchronized void load(String name, Path nearby, List<String> folderProperties, Runnable firstUse) {
        // A class whose initializer has failed cannot try again, so the folder is tested first.
        try (ScratchFolder folder = usableFolder(name, candidates(nearby, folderProperties))) {
            var earlier = new HashMap<String, String>();
            folderProperties.forEach(property -> earlier.put(
                    property, System.setProperty(property, folder.path().toString())));
            try {
                firstUse.run();
            } catch (LinkageError e) {
                throw unloadable(name, folder.path(), e);
            } finally {
                earlier.forEach((property, value) -> {
                    var _ = value == null ? System.clearProperty(property) : System.setProperty(property, value);
                });
            }
        }
    }

    private static Set<Path> candidates(Path nearby, List<String> folderProperties) {
        var folders = new LinkedHashSet<Path>();
        folderProperties.forEach(property -> addFolderOf(property, folders));
        addFolderOf("java.io.tmpdir", folders);
        folders.add(FileSystemKind.nearestExisting(nearby));
        // It has room when the disk is full, and a server must start then, so that data can be deleted.
        folders.add(Path.of("/dev/shm"));
        addFolderOf("user.home", folders);
        addFolderOf("user.dir", folders);
        return folders;
    }

    private static void addFolderOf(String property, Set<Path> folders) {
        String folder = System.getProperty(property, "");
        if (!folder.isEmpty()) {
            folders.add(Path.of(folder).toAbsolutePath());
        }
    }

    private static ScratchFolder usableFolder(String name, Set<Path> candidates) {
        var refusals = new ArrayList<String>();
        for (Path parent : candidates) {
            try {
                ScratchFolder folder = ScratchFolder.createIn(parent);
                try {
                    requireRunnable(folder.path());
                    return folder;
                } catch (IOException e) {
                    folder.close();
                    throw e;
                }
            } catch (IOException e) {
                refusals.add(parent + " (" + reason(e) + ")");
            }
        }
        throw new SheafException(
                Problem.STORAGE_FAILURE,
                "There is no temporary folder from which the native library of " + name + " can be loaded. Tried "
                        + String.join(", ", refusals) + ". Put -Djava.io.tmpdir=FOLDER before -jar, naming a folder"
                        + " that is writable, has " + (ROOM_BYTES >> 20) + " MB free and is not mounted noexec.");
    }

    private static void requireRunnable(Path folder) throws IOException {
        Path trial = Files.write(folder.resolve("trial"), new byte[ROOM_BYTES]);
        if (!trial.toFile().setExecutable(true) || !Files.isExecutable(trial)) {
            throw new IOException("mounted noexec");
        }
        Files.delete(trial);
    }

    private static String reason(IOException failure) {
        return switch (failure) {
            case NoSuchFileException _ -> "No such folder";
            case AccessDeniedException _ -> "Permission denied";
            case FileSystemException named when named.getReason() != null -> named.getReason();
            default -> String.valueOf(failure.getMessage());
        };
    }

    private static SheafException unloadable(String name, Path folder, LinkageError failure) {
        Throwable cause = failure;
        while (cause.getCause() != null) {
            cause = cause.getCause();
        }
        return new SheafException(
                Problem.STORAGE_FAILURE,
                "The native library of " + name + " could not be loaded from " + folder.getParent() + ": "
                        + cause.toString().lines().findFirst().orElse("") + ". It needs Linux with glibc, or macOS, on"
                        + " x86-64 or ARM64. If a security policy forbids that folder, put -Djava.io.tmpdir=FOLDER"
                        + " before -jar.",
                failure);
    }
}
