package dev.sheaf.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Cuts the power under the real engine, catalog and folder storage. {@code -Dsheaf.powerCuts=N} sets how often, and
 * {@code -Dsheaf.seed=N} the first history, which a failure names.
 */
class PowerCutTest {
    private static final int CUTS = Integer.getInteger("sheaf.powerCuts", 120);
    private static final long SEED = Long.getLong("sheaf.seed", 1);
    private static final int CUTS_PER_HISTORY = 5;

    private static final boolean FULL_SIZE = Boolean.getBoolean("sheaf.fullSize");

    /** Those of a log's entry and marker, a segment and a commit. Others take many more histories to be missed. */
    private static final String BUSIEST_SYNCS = "(append|putSegment|commit > writeWhole > write):\\d+";

    /** Each makes one step of a write durable. The rest only matter after a failure, or a kill, just before the cut. */
    private static final String DIRECT_SYNCS = "(?!.*(requireAbove|purge|prepare|syncOrUndo)).*";

    private static final int MOST_HISTORIES_TO_NOTICE = 500;

    private final PrintStream log = System.err;

    @TempDir
    Path folder;

    @BeforeEach
    void hideTheErrorsThatEveryFaultLogs() {
        System.setErr(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8));
    }

    @AfterEach
    void showErrorsAgain() {
        System.setErr(log);
    }

    @Test
    void nothingAcknowledgedIsLostAndNoBatchIsHalfApplied() throws IOException {
        var cuts = new TreeMap<String, Integer>();
        for (long seed = SEED; seed < SEED + CUTS / CUTS_PER_HISTORY; seed++) {
            live(seed, _ -> false, cuts);
        }
        System.out.println(CUTS + " power cuts, none lost a write. Interrupted: " + cuts);
        assertThat(cuts).containsKeys("write", "seal or small merge", "graph merge or recovery", "upgrade");
    }

    @Test
    void aRemovedSyncIsNoticed() throws IOException {
        var syncs = new TreeSet<String>();
        live(
                1,
                place -> {
                    syncs.add(place);
                    return false;
                },
                new TreeMap<>());
        syncs.removeIf(place -> !place.matches(FULL_SIZE ? DIRECT_SYNCS : BUSIEST_SYNCS));
        assertThat(syncs).hasSizeGreaterThanOrEqualTo(4);
        for (String removed : syncs) {
            long seed = 1;
            while (survives(seed, removed)) {
                assertThat(seed++)
                        .as("histories that survive without the sync at " + removed)
                        .isLessThan(MOST_HISTORIES_TO_NOTICE);
            }
            System.out.println("Without the sync at " + removed + ", history " + seed + " fails.");
        }
    }

    private boolean survives(long seed, String removedSync) throws IOException {
        try {
            live(seed, removedSync::equals, new TreeMap<>());
            return true;
        } catch (AssertionError _) {
            return false;
        }
    }

    private void live(long seed, Predicate<String> skipsSync, Map<String, Integer> cuts) throws IOException {
        Path data = Files.createTempDirectory(folder, "history");
        try {
            new History(data, seed, skipsSync, cuts).run(CUTS_PER_HISTORY);
        } catch (AssertionError | SheafException e) {
            throw new AssertionError("History " + seed + ": " + e.getMessage(), e);
        } finally {
            DurableFiles.deleteTree(data);
        }
    }
}
