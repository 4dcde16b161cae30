package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * The writes and reads of one value, as clients saw them, by one clock. No two writes have the same value, but for null.
 * A read is stale if another write both began after that of its value had taken effect, and took effect before the read
 * began. A write has taken effect once it is acknowledged or read; one that failed may do so at any later time.
 */
public final class RegisterHistory {
    public static final class Write {
        private final Object value;
        private final long begun;
        private long effective = Long.MAX_VALUE;

        private Write(Object value, long begun) {
            this.value = value;
            this.begun = begun;
        }
    }

    private final String name;
    private final List<Write> writes = new ArrayList<>();

    public RegisterHistory(String name) {
        this.name = name;
        acknowledged(begin(null, Long.MIN_VALUE), Long.MIN_VALUE);
    }

    public synchronized Write begin(Object value, long now) {
        writes.add(new Write(value, now));
        return writes.getLast();
    }

    public synchronized void acknowledged(Write write, long now) {
        write.effective = Math.min(write.effective, now);
    }

    /** For a write that is known to have changed nothing. */
    public synchronized void refused(Write write) {
        assertThat(write.effective).as("%s: a refused write was read", name).isEqualTo(Long.MAX_VALUE);
        writes.remove(write);
    }

    /** Throws unless a read between these times may find the value. */
    public synchronized void read(Object value, long begun, long ended) {
        long latestBegun = writes.stream()
                .filter(write -> write.effective < begun)
                .mapToLong(write -> write.begun)
                .max()
                .orElseThrow();
        List<Write> candidates = writes.stream()
                .filter(write -> Objects.equals(write.value, value) && write.begun <= ended)
                .toList();
        assertThat(candidates).as("%s: %s was never written", name, value).isNotEmpty();
        List<Write> current = candidates.stream()
                .filter(write -> write.effective >= latestBegun)
                .toList();
        assertThat(current)
                .as("%s: %s is stale, or a later write is lost", name, value)
                .isNotEmpty();
        if (current.size() == 1) {
            acknowledged(current.getFirst(), ended);
        }
    }
}
