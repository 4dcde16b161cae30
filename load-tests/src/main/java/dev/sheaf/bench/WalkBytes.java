package dev.sheaf.bench;

import dev.sheaf.segment.reader.Segment;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Prints the bytes of codes and edges in all segments of the data folder that is its argument. */
final class WalkBytes {
    private WalkBytes() {}

    public static void main(String[] args) throws IOException {
        try (Stream<Path> files = Files.walk(Path.of(args[0]))) {
            System.out.println(files.filter(file -> file.toString().endsWith(".seg"))
                    .map(Segment::walkBytes)
                    .reduce(Long::sum)
                    .orElseThrow(() -> new IOException(args[0] + " has no segments.")));
        }
    }
}
