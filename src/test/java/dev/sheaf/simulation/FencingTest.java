package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@link TakeoverHistory}s. For more than the quick sample, give {@code -Dsheaf.histories=N}. */
class FencingTest {
    private static final int HISTORIES = Integer.getInteger("sheaf.histories", 30);
    private static final long SEED = Long.getLong("sheaf.seed", 0);

    @TempDir
    Path folder;

    private int run(long seed, boolean checksEpochs) throws IOException {
        try (var history = new TakeoverHistory(seed, folder.resolve("history"), checksEpochs)) {
            return history.run();
        } catch (AssertionError | RuntimeException e) {
            throw new AssertionError("History " + seed + ": " + e.getMessage(), e);
        } finally {
            DurableFiles.deleteTree(folder.resolve("history"));
        }
    }

    @Test
    void noAcknowledgedWriteIsLostAndNoReadIsStale() throws IOException {
        int acknowledged = 0;
        for (int history = 0; history < HISTORIES; history++) {
            acknowledged += run(SEED + history, true);
        }
        assertThat(acknowledged).isGreaterThan(HISTORIES);
    }

    @Test
    void withoutTheCheckOfTheEpochAWriteIsLost() {
        assertThatThrownBy(() -> {
                    for (int history = 0; history < 200; history++) {
                        run(history, false);
                    }
                })
                .hasMessageContaining("History")
                .message()
                .containsAnyOf("an acknowledged write", "lost all their writes");
    }
}
