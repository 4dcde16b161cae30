package dev.sheaf.storage;

import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Reads a file that another process may be writing, and that changes its first bytes with each write. */
public final class SteadyRead {
    private static final int MOST_ATTEMPTS = 10_000;

    public interface Read<T> {
        T run() throws IOException;
    }

    private SteadyRead() {}

    /** Repeats the read until no write falls within it. Only then does its result, or its failure, count. */
    public static <T> T of(FileChannel channel, int firstBytes, Read<T> read) throws IOException {
        var start = new FileRange(0, firstBytes);
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            ByteBuffer before = start.read(channel);
            try {
                T result = read.run();
                if (before.equals(start.read(channel))) {
                    return result;
                }
            } catch (SheafException e) {
                if (before.equals(start.read(channel))) {
                    throw e;
                }
            }
        }
        throw new IOException("it is written faster than it can be read");
    }
}
