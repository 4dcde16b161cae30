package dev.sheaf.cli.formats;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/** What has been opened to read one file. It is closed in the reverse order. */
public final class Resources implements Closeable {
    private final Deque<Closeable> opened = new ArrayDeque<>();

    public <T extends Closeable> T add(T resource) {
        opened.push(resource);
        return resource;
    }

    @Override
    public void close() throws IOException {
        if (!opened.isEmpty()) {
            try (this) {
                opened.pop().close();
            }
        }
    }
}
