package dev.sheaf.segment.build;

import java.util.concurrent.CancellationException;
import java.util.function.IntConsumer;

/** The threads that one build may use. */
public interface BuildExecutor {
    /** Runs the step for each number below the count, roughly in order, and returns only when none is running. */
    void forEach(int count, IntConsumer step);

    /** Throws {@link CancellationException} once the build's result is no longer wanted. */
    void checkWanted();

    /** Runs steps on the calling thread, for work within a step. */
    default BuildExecutor inline() {
        BuildExecutor build = this;
        return new BuildExecutor() {
            @Override
            public void forEach(int count, IntConsumer step) {
                for (int i = 0; i < count; i++) {
                    checkWanted();
                    step.accept(i);
                }
            }

            @Override
            public void checkWanted() {
                build.checkWanted();
            }
        };
    }
}
