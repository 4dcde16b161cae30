package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Supplier;

/**
 * What one index, or one setting, may hold. An acknowledged change leaves a single possibility. A failed one adds the
 * state in which it happened wholly; no state has a part of it.
 */
final class Register<T> {
    private final String name;
    private final Supplier<T> read;
    private final Set<T> possible = new HashSet<>();

    Register(String name, T initial, Supplier<T> read) {
        this.name = name;
        this.read = read;
        possible.add(initial);
    }

    T value() {
        return possible.size() == 1 ? possible.iterator().next() : verify();
    }

    void change(T after, Runnable request) {
        try {
            request.run();
            possible.clear();
        } catch (SheafException e) {
            assertThat(e.problem())
                    .as(e.getMessage())
                    .isIn(Problem.STORAGE_FAILURE, Problem.DISK_FULL, Problem.OVERLOADED);
        }
        possible.add(after);
    }

    /** After a power cut, what is there is all that there is. */
    void verifyDurable() {
        T found = verify();
        possible.clear();
        possible.add(found);
    }

    T verify() {
        T found = read.get();
        assertThat(possible.contains(found))
                .as("%s holds one of its %d possible states", name, possible.size())
                .isTrue();
        return found;
    }
}
