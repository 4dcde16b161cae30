package dev.sheaf.cli.formats;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** The kinds of file that hold vectors. */
public enum FileFormat {
    JSON,
    JSONL,
    CSV,
    NPY,
    FVECS,
    PARQUET,
    NPZ,
    HDF5;

    /** Reads the value of --format, which may be any extension of the format. */
    public static final class Converter implements ITypeConverter<FileFormat> {
        @Override
        public FileFormat convert(String name) {
            return ofName(name).orElseThrow(() -> new TypeConversionException("use one of " + List.of(values()) + "."));
        }
    }

    /** Returns the format that a file's extension announces. */
    public static Optional<FileFormat> ofName(String fileName) {
        return Optional.ofNullable(
                switch (fileName.substring(fileName.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT)) {
                    case "json" -> JSON;
                    case "jsonl", "ndjson" -> JSONL;
                    case "csv", "tsv" -> CSV;
                    case "npy" -> NPY;
                    case "fvecs" -> FVECS;
                    case "parquet", "parq", "pq" -> PARQUET;
                    case "npz" -> NPZ;
                    case "hdf5", "h5", "hdf" -> HDF5;
                    default -> null;
                });
    }

    /** Returns the name without the extension of a compressor, such as .gz. */
    public static String uncompressedName(String fileName) {
        return fileName.replaceFirst("(?i)\\.(gz|gzip|zst|zstd|zip)$", "");
    }

    public boolean isExported() {
        return this != NPZ && this != HDF5;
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
