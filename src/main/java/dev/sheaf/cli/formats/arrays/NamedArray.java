package dev.sheaf.cli.formats.arrays;

import static java.util.stream.Collectors.joining;

import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.List;

/** One array of a file that holds several. What it opens is closed with the file. */
interface NamedArray {
    /** Reads an array of one axis, an element at a time. */
    interface Elements {
        Value next() throws IOException;
    }

    /** The name, after those of its groups and a slash if it is in any. */
    String path();

    List<Long> shape();

    boolean holdsNumbers();

    Matrix openRows() throws IOException;

    Elements openElements() throws IOException;

    default String name() {
        return path().substring(path().lastIndexOf('/') + 1);
    }

    default String describe() {
        return Quote.text(path()) + shape().stream().map(String::valueOf).collect(joining(", ", " (", ")"));
    }
}
