package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@link ClusterHistory}s. For more than the quick sample, give {@code -Dsheaf.histories=N}, and {@code -Dsheaf.seed=N} for the first. */
class ClusterSimulationTest {
    private static final int HISTORIES = Integer.getInteger("sheaf.histories", 40);
    private static final long SEED = Long.getLong("sheaf.seed", 0);

    @TempDir
    Path folder;

    private <T> T run(long seed, boolean checksEpochs, BiFunction<ClusterHistory, Integer, T> result)
            throws IOException {
        try (var history = new ClusterHistory(seed, folder.resolve("history"), checksEpochs)) {
            return result.apply(history, history.run());
        } catch (AssertionError | RuntimeException e) {
            throw new AssertionError("History " + seed + ": " + e.getMessage(), e);
        } finally {
            DurableFiles.deleteTree(folder.resolve("history"));
        }
    }

    @Test
    void noAcknowledgedWriteIsLostAndNoReadIsStale() throws IOException {
        var totals = new TreeMap<String, Long>();
        for (int history = 0; history < HISTORIES; history++) {
            run(SEED + history, true, (ended, acknowledged) -> {
                Stream.of("Put", "Read", "Locate", "DeadRows", "Build")
                        .forEach(kind -> totals.merge(kind, ended.callsOf(kind), Long::sum));
                return totals.merge("acknowledged writes", (long) acknowledged, Long::sum);
            });
        }
        System.out.println(HISTORIES + " histories of a cluster, with no violation: " + totals);
        assertThat(totals.get("acknowledged writes")).isGreaterThan(HISTORIES);
        assertThat(totals.values()).allMatch(total -> HISTORIES < 40 || total > 0);
    }

    @Test
    void aSeedGivesTheSameHistoryEachTime() throws IOException {
        for (long seed = SEED; seed < SEED + Math.ceilDiv(HISTORIES, 20); seed++) {
            List<String> first = run(seed, true, (history, _) -> history.trace());
            List<String> second = run(seed, true, (history, _) -> history.trace());
            assertThat(second).as("history %d", seed).isEqualTo(first);
        }
    }

    @Test
    void withoutTheCheckOfTheEpochAWriteIsLost() {
        assertThatThrownBy(() -> {
                    for (int history = 0; history < 300; history++) {
                        run(history, false, (_, acknowledged) -> acknowledged);
                    }
                })
                .hasMessageContaining("History")
                .hasMessageContaining("pair")
                .hasMessageContaining("a later write is lost");
    }
}
