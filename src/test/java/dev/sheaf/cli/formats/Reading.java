package dev.sheaf.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.cli.formats.output.RowEncoder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;

/** All that a reader made of a file: each good row as JSON, each bad one as "place: cause", and its notes. */
record Reading(List<String> rows, List<String> notes) {
    static Path sample(String name) throws URISyntaxException {
        return Path.of(Reading.class.getResource(name).toURI());
    }

    static Reading of(Path file, String... flags) throws IOException {
        return of(Files.newInputStream(file), file, flags);
    }

    static Reading of(String text, String... flags) throws IOException {
        return of(text.getBytes(UTF_8), flags);
    }

    static Reading of(byte[] bytes, String... flags) throws IOException {
        return of(new ByteArrayInputStream(bytes), null, flags);
    }

    static Reading of(InputStream in, Path file, String... flags) throws IOException {
        var reading = new Reading(new ArrayList<>(), new ArrayList<>());
        ReadOptions options = CommandLine.populateCommand(new ReadOptions(), flags);
        try (in;
                var reader = new VectorFile(in, file, options, reading.notes::add)) {
            for (Row row = reader.next(); row != null; row = reader.next()) {
                reading.rows.add(
                        switch (row) {
                            case Row.Good good -> RowEncoder.json(good.vector());
                            case Row.Bad bad -> bad.place() + ": " + bad.cause();
                        });
            }
        }
        return reading;
    }

    static String row(String key, String values) {
        return "{\"key\":\"" + key + "\",\"data\":{\"float32\":[" + values + "]}}";
    }

    static String row(String key, String values, String fields) {
        return "{\"key\":\"" + key + "\",\"data\":{\"float32\":[" + values + "]},\"metadata\":{" + fields + "}}";
    }
}
