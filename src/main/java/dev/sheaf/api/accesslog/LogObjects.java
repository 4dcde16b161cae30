package dev.sheaf.api.accesslog;

import dev.sheaf.storage.objects.ObjectStore;
import java.time.Duration;
import java.time.Instant;

/** Access logs in a store. An object cannot grow, so each batch of lines is one, under a name of its own. */
record LogObjects(ObjectStore store) implements LogDestination {
    @Override
    public Duration gatheringTime() {
        return Duration.ofSeconds(5);
    }

    @Override
    public int parallelWrites() {
        return 16;
    }

    @Override
    public void write(LogTarget target, String bucket, Instant time, byte[] lines) {
        store.put(FOLDER + "/" + target.uniqueFile(bucket, time), lines);
    }
}
