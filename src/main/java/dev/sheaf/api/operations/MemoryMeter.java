package dev.sheaf.api.operations;

import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.util.function.Consumer;

/** Holds request memory for records as they are read, so that what cannot fit is refused before it is all read. */
final class MemoryMeter implements Consumer<VectorRecord> {
    /** How much is read from the catalog before it is held against request memory. */
    private static final long BYTES_PER_RESERVATION = 1 << 20;

    private static final int BYTES_PER_RECORD = 96;
    private static final int TEXT_BYTES_PER_FLOAT = 14;
    private static final String SMALLER_REPLY = "Ask for fewer vectors at a time, or leave out their metadata";

    private final Exchange exchange;
    private final String what;
    private final String remedy;
    private long bytes;
    private long reserved;

    private MemoryMeter(Exchange exchange, String what, String remedy) {
        this.exchange = exchange;
        this.what = what;
        this.remedy = remedy;
    }

    static MemoryMeter forReply(Exchange exchange) {
        return new MemoryMeter(exchange, "The part of the response read so far", SMALLER_REPLY);
    }

    static MemoryMeter forBatch(Exchange exchange) {
        return new MemoryMeter(exchange, "The part of the batch read so far", "Split it into several requests");
    }

    @Override
    public void accept(VectorRecord vector) {
        bytes += sizeAsJson(vector);
        if (bytes - reserved >= BYTES_PER_RESERVATION) {
            exchange.reserve(2 * bytes, what, remedy);
            reserved = bytes;
        }
    }

    /** Holds memory for the records and for their JSON, and returns the size of buffer to start with. */
    static int reserveReply(Exchange exchange, long bytes) {
        exchange.reserve(2 * bytes, "The response", SMALLER_REPLY);
        return (int) Math.min(bytes, Integer.MAX_VALUE / 2);
    }

    static long sizeAsJson(VectorRecord vector) {
        return size(vector.key(), vector.metadata()) + (long) TEXT_BYTES_PER_FLOAT * vector.data().length;
    }

    /** Of a record without its numbers. */
    static long size(String key, Metadata metadata) {
        return BYTES_PER_RECORD + 2L * key.length() + metadata.json().length;
    }
}
