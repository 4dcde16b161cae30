package dev.sheaf.cluster;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.segment.VectorRecord;
import java.util.function.Consumer;

/** Stops a read for another node before its records take too much of this one's heap. */
final class ReadBound implements Consumer<VectorRecord> {
    private static final long MOST_BYTES =
            Math.min(512 << 20, Runtime.getRuntime().maxMemory() / 16);

    private long bytes;

    @Override
    public void accept(VectorRecord record) {
        bytes += record.key().length()
                + (long) record.data().length * Float.BYTES
                + record.metadata().json().length;
        if (bytes > MOST_BYTES) {
            throw SheafException.invalid(
                    "The request reads more than " + Quote.number(MOST_BYTES)
                            + " bytes, the most that one node reads for another. Ask for fewer vectors, or give the nodes a larger heap.");
        }
    }
}
