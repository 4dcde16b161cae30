package dev.sheaf.index;

import dev.sheaf.storage.LmdbFile;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;

/** An open log or segment file. It is closed, and its memory unmapped, when the last snapshot lets go of it. */
final class OpenFile {
    enum Kind {
        LOG(".log"),
        SEGMENT(".seg");

        private final String suffix;

        Kind(String suffix) {
            this.suffix = suffix;
        }

        Path path(Path folder, long number) {
            return folder.resolve(String.format(Locale.ROOT, "%08d%s", number, suffix));
        }

        boolean names(Path path) {
            return path.toString().endsWith(suffix);
        }
    }

    private final Kind kind;
    private final long number;
    private final LmdbFile lmdb;
    private final AtomicInteger holders = new AtomicInteger(1);
    private volatile long bytes;

    /** The caller holds the new file, and must release it. */
    OpenFile(Kind kind, long number, LmdbFile lmdb) {
        this.kind = kind;
        this.number = number;
        this.lmdb = lmdb;
        bytes = lmdb.path().toFile().length();
    }

    boolean isLog() {
        return kind == Kind.LOG;
    }

    FileName name() {
        return new FileName(kind, number);
    }

    long number() {
        return number;
    }

    LmdbFile lmdb() {
        return lmdb;
    }

    long bytes() {
        return bytes;
    }

    void remeasure() {
        bytes = lmdb.path().toFile().length();
    }

    void hold() {
        holders.incrementAndGet();
    }

    void release() {
        if (holders.decrementAndGet() == 0) {
            lmdb.close();
        }
    }
}
