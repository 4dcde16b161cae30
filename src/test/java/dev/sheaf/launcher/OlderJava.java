package dev.sheaf.launcher;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A Java that is too old for Sheaf, if one is installed beside this one. */
public final class OlderJava {
    private OlderJava() {}

    /** Makes the command start with it, or skips the test. */
    public static ProcessBuilder starts(ProcessBuilder command) throws IOException {
        try (Stream<Path> homes =
                Files.list(Path.of(System.getProperty("java.home")).getParent())) {
            for (Path home : homes.toList()) {
                Path release = home.resolve("release");
                if (Files.isRegularFile(release)
                        && Files.readString(release).matches("(?s).*JAVA_VERSION=\"(1[1-9]|2[0-4]).*")) {
                    command.command().set(0, home.resolve("bin/java").toString());
                    return command;
                }
            }
        }
        return abort("No Java older than 25 is installed");
    }
}
