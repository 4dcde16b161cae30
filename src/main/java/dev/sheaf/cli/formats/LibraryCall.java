package dev.sheaf.cli.formats;

import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.Objects;

/** A call into a library that decodes a binary file, and that may fail in any way if the file is damaged. */
public interface LibraryCall<T> {
    T call() throws IOException;

    /**
     * Makes the call, and turns any failure into a message about the file.
     *
     * @param conversion a line of Python that writes the same data in a plainer form
     */
    static <T> T guard(String format, String conversion, LibraryCall<T> call) throws IOException {
        try {
            return call.call();
        } catch (RuntimeException | StackOverflowError e) {
            Throwable root = e;
            while (root.getCause() != null && !(root instanceof BadFileException)) {
                root = root.getCause();
            }
            if (root instanceof BadFileException explained) {
                throw explained;
            }
            throw new BadFileException("its " + format + " data is damaged, cut short or of a rare kind ("
                    + Quote.text(Objects.requireNonNullElse(root.getMessage(), "no detail"))
                    + "). Copy the file again, or convert it: " + conversion);
        } catch (OutOfMemoryError _) {
            // The libraries allocate whatever size the file claims, and nothing else is lost when that fails.
            throw new BadFileException("its " + format + " data is damaged, or needs more than the "
                    + (Runtime.getRuntime().maxMemory() >> 20) + " MB that Java may use. Raise that with java -Xmx, or"
                    + " convert it: " + conversion);
        }
    }
}
