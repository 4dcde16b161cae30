package dev.sheaf.storage;

import java.nio.ByteBuffer;
import java.util.List;

/** A log that one thread at a time adds to. */
public interface AppendableLog extends Log {
    /** Adds the pieces as one entry, and returns once it is durable. After a failure, add nothing more. */
    Extent append(List<ByteBuffer> pieces);
}
