package dev.sheaf.index.tools;

/** Hears what a repair cannot save. */
public interface RepairListener {
    /** A vector is gone. A key that is not verified was read from a damaged block, and is probably right. */
    void lostKey(String key, boolean verified);

    /** A loss or a doubt that names no key. */
    void warning(String message);
}
