package dev.sheaf.storage;

/** Facts about the data folder that every layer shares. docs/storage-format.md describes the whole of it. */
public final class Format {
    /** The version in every stored file. */
    public static final int VERSION = 2;

    public static final String BUCKETS_FOLDER = "buckets";

    private Format() {}
}
