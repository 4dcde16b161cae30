package dev.sheaf.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;

/** A process that has run to its end, with both of its output streams. */
record Finished(int status, String output) {
    static Finished run(ProcessBuilder command) throws IOException, InterruptedException {
        Path log = Files.createTempFile("output", ".log");
        Process process =
                command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
        try {
            if (!process.waitFor(2, TimeUnit.MINUTES)) {
                throw new IllegalStateException("It did not end:\n" + Files.readString(log, UTF_8));
            }
            return new Finished(process.exitValue(), Files.readString(log, UTF_8));
        } finally {
            process.destroyForcibly();
            Files.delete(log);
        }
    }
}
