package dev.sheaf.cli.formats;

import java.util.Locale;
import java.util.Optional;

/** The kinds of file that hold vectors. */
public enum FileFormat {
    JSON,
    JSONL,
    CSV,
    NPY,
    FVECS;

    /** Returns the format that a file's extension announces. */
    public static Optional<FileFormat> ofName(String fileName) {
        return Optional.ofNullable(
                switch (fileName.substring(fileName.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)) {
                    case "json" -> JSON;
                    case "jsonl", "ndjson" -> JSONL;
                    case "csv", "tsv" -> CSV;
                    case "npy" -> NPY;
                    case "fvecs" -> FVECS;
                    default -> null;
                });
    }

    /** True when the file holds numbers alone, so that keys and metadata need a file of their own. */
    public boolean isMatrix() {
        return this == NPY || this == FVECS;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
