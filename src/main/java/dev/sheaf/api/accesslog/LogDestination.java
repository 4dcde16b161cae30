package dev.sheaf.api.accesslog;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;

/** Where the lines of access logs are kept. */
sealed interface LogDestination permits LogFiles, LogObjects {
    /** The folder that holds them, in a data folder and in a store. */
    String FOLDER = "logs";

    /** How long a line may wait for others to be written with. */
    Duration gatheringTime();

    int parallelWrites();

    /**
     * Keeps whole lines, all of one bucket and one hour. The message of a failure says why they are dropped.
     *
     * @param time that of the first
     */
    void write(LogTarget target, String bucket, Instant time, byte[] lines) throws IOException;
}
