package dev.sheaf.storage.remote;

/** Another node changed the catalog first. Nothing was changed: read it again, and repeat the whole operation. */
public final class CatalogConflict extends RuntimeException {
    private static final long serialVersionUID = 1;

    CatalogConflict() {
        super("Another node has changed the catalog", null, false, false);
    }
}
