package dev.sheaf.api.accesslog;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;

/** Access logs in a data folder, as a file for each bucket and hour. They never take the space that writes need. */
record LogFiles(Path dataFolder) implements LogDestination {
    private static final long SPARED_DISK_BYTES = 256L << 20;

    @Override
    public Duration gatheringTime() {
        return Duration.ZERO;
    }

    @Override
    public int parallelWrites() {
        return 1;
    }

    @Override
    public void write(LogTarget target, String bucket, Instant time, byte[] lines) throws IOException {
        Path file = dataFolder.resolve(FOLDER).resolve(target.file(bucket, time));
        Path parent = Files.createDirectories(Objects.requireNonNull(file.getParent()));
        if (Files.getFileStore(parent).getUsableSpace() < SPARED_DISK_BYTES) {
            throw new SheafException(
                    Problem.DISK_FULL, "the disk has under " + (SPARED_DISK_BYTES >> 20) + " MiB free");
        }
        Files.write(file, lines, CREATE, APPEND);
    }
}
