package dev.sheaf.api.admission;

import dev.sheaf.catalog.VectorIndex;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Says when a put may go ahead. */
public interface WritePermits {
    /** It never blocks. It fails with a refusal if the put may not go ahead at all. */
    CompletableFuture<Duration> holdFor(VectorIndex index);
}
