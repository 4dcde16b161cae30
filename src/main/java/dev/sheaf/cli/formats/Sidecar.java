package dev.sheaf.cli.formats;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** The files that an export writes beside its vectors, and that an import looks for. */
public enum Sidecar {
    /** The keys and metadata of a .npy or .fvecs file. */
    KEYS(".keys.jsonl"),
    /** The index's settings. */
    SETTINGS(".index.json");

    private final String suffix;

    Sidecar(String suffix) {
        this.suffix = suffix;
    }

    public Path beside(Path file) {
        return file.resolveSibling(file.getFileName() + suffix);
    }

    /** Finds it also if the file has been compressed or unpacked since its export. */
    public Optional<Path> find(Path file) {
        String name = String.valueOf(file.getFileName());
        return Stream.of(name, FileFormat.uncompressedName(name), name + ".gz")
                .map(each -> beside(file.resolveSibling(each)))
                .filter(Files::exists)
                .findFirst();
    }
}
