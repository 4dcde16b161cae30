package dev.sheaf.segment.build;

import dev.sheaf.storage.Posix;
import java.util.function.IntConsumer;
import java.util.function.IntToLongFunction;

/**
 * A step of a pass over stored vectors, which now and then asks the disk for those of later steps. Files are mapped for
 * random access, so a pass would otherwise wait for one page at a time.
 *
 * @param addresses from a step's number to the vector that it reads
 */
record ReadAhead(int count, IntToLongFunction addresses, int vectorBytes, IntConsumer step) implements IntConsumer {
    private static final int STEPS_PER_REQUEST = 256;
    private static final int STEPS_AHEAD = 4 * STEPS_PER_REQUEST;

    @Override
    public void accept(int number) {
        if (number % STEPS_PER_REQUEST == 0) {
            request(number + STEPS_AHEAD, Math.min(count, number + STEPS_AHEAD + STEPS_PER_REQUEST));
        }
        step.accept(number);
    }

    private void request(int from, int to) {
        for (int next = from; next < to; ) {
            long start = addresses.applyAsLong(next);
            long end = start;
            for (; next < to && addresses.applyAsLong(next) == end; next++) {
                end += vectorBytes;
            }
            Posix.readAhead(start, end - start);
        }
    }
}
