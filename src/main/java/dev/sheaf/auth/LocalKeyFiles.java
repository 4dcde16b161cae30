package dev.sheaf.auth;

import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Optional;

/** Keys in a data folder: {@code auth/owner} and {@code auth/keys/ID}, closed to other users. */
final class LocalKeyFiles implements KeyFiles {
    private final Path folder;
    private final Path ownerFile;
    private final Path keysFolder;

    LocalKeyFiles(Path dataFolder) {
        folder = dataFolder.resolve("auth");
        ownerFile = folder.resolve("owner");
        keysFolder = folder.resolve("keys");
    }

    @Override
    public Optional<Content> readOwner() {
        return read(ownerFile);
    }

    @Override
    public void writeOwner(byte[] content) {
        write(ownerFile, content);
    }

    @Override
    public List<String> keyIds() {
        try {
            return DurableFiles.children(keysFolder).stream()
                    .filter(file -> !DurableFiles.isScratch(file))
                    .map(file -> String.valueOf(file.getFileName()))
                    .toList();
        } catch (IOException e) {
            throw StorageErrors.failed("list", keysFolder, e);
        }
    }

    @Override
    public Optional<Content> readKey(String id) {
        return read(keysFolder.resolve(id));
    }

    @Override
    public void writeKey(String id, byte[] content) {
        write(keysFolder.resolve(id), content);
    }

    @Override
    public boolean deleteKey(String id) {
        Path file = keysFolder.resolve(id);
        try {
            if (!Files.deleteIfExists(file)) {
                return false;
            }
            DurableFiles.sync(keysFolder);
            return true;
        } catch (IOException e) {
            throw StorageErrors.failed("delete", file, e);
        }
    }

    @Override
    public int parallelReads() {
        return 1;
    }

    @Override
    public void announce() {
        reloadSignal().sendAndWait();
    }

    ReloadSignal reloadSignal() {
        return new ReloadSignal(folder);
    }

    Path keysFolder() {
        return keysFolder;
    }

    /** Makes the folders, closed to other users even if a restored copy had them open. */
    void prepare() {
        try {
            DurableFiles.createFolder(folder);
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
            DurableFiles.createFolder(keysFolder);
        } catch (IOException e) {
            throw StorageErrors.failed("create", folder, e);
        }
    }

    private static Optional<Content> read(Path file) {
        try {
            return Optional.of(new Content(file.toString(), Files.readAllBytes(file)));
        } catch (NoSuchFileException _) {
            return Optional.empty();
        } catch (IOException e) {
            throw StorageErrors.failed("read", file, e);
        }
    }

    private void write(Path file, byte[] content) {
        if (!Files.isDirectory(keysFolder)) {
            prepare();
        }
        try {
            DurableFiles.replace(
                    file, content, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        } catch (IOException e) {
            throw StorageErrors.failed("write", file, e);
        }
        try {
            // A key made under sudo must still be readable by the user that the server runs as.
            if (!Files.getOwner(file).equals(Files.getOwner(folder))) {
                Files.setOwner(file, Files.getOwner(folder));
                DurableFiles.sync(file);
            }
        } catch (IOException e) {
            throw StorageErrors.failed("set the owner of", file, e);
        }
    }
}
