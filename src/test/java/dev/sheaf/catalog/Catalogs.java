package dev.sheaf.catalog;

import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.Storage;

/** Lets tests in other packages open a catalog on storage of their own. */
public final class Catalogs {
    private Catalogs() {}

    public static Catalog open(Storage storage, Engine engine, Runnable releaseStorage) {
        return Catalog.open(storage, engine, releaseStorage);
    }
}
