package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.Terminal;
import dev.sheaf.error.Quote;
import java.time.Duration;
import java.util.Locale;
import java.util.OptionalDouble;

/** A bar that is redrawn on a screen, and an occasional line in a log. */
final class Progress implements AutoCloseable {
    private static final int BAR_WIDTH = 20;
    private static final Duration REDRAW_EVERY = Duration.ofMillis(100);
    private static final Duration LOG_EVERY = Duration.ofSeconds(10);

    private final Terminal terminal;
    private final boolean quiet;
    private final long startNanos = System.nanoTime();
    private final long rowsBefore;
    private final double fractionBefore;
    private Duration nextShown;

    /** Work done by an earlier run counts toward the total, but not toward the rate. */
    Progress(Terminal terminal, boolean quiet, long rowsBefore, OptionalDouble fractionBefore) {
        this.terminal = terminal;
        this.quiet = quiet;
        this.rowsBefore = rowsBefore;
        this.fractionBefore = rowsBefore == 0 ? 0 : fractionBefore.orElse(0);
        nextShown = terminal.isInteractive() ? Duration.ZERO : LOG_EVERY;
    }

    void update(long rows, OptionalDouble fraction) {
        Duration elapsed = elapsed();
        if (quiet || elapsed.compareTo(nextShown) < 0) {
            return;
        }
        double seconds = Math.max(elapsed.toMillis(), 1) / 1e3;
        String text = vectors(rows) + ", " + Quote.number(Math.round((rows - rowsBefore) / seconds)) + "/s";
        if (fraction.isPresent()) {
            double done = Math.min(fraction.getAsDouble(), 1);
            int filled = (int) (done * BAR_WIDTH);
            text = String.format(
                    Locale.ROOT,
                    "[%s%s] %3d%% %s",
                    "#".repeat(filled),
                    "-".repeat(BAR_WIDTH - filled),
                    (int) (done * 100),
                    text);
            if (done > fractionBefore) {
                text += ", " + clock(Duration.ofSeconds(Math.round(seconds * (1 - done) / (done - fractionBefore))))
                        + " left";
            }
        }
        if (terminal.isInteractive()) {
            terminal.status(text);
        } else {
            terminal.message(text);
        }
        nextShown = elapsed.plus(terminal.isInteractive() ? REDRAW_EVERY : LOG_EVERY);
    }

    private Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }

    private static String clock(Duration time) {
        return String.format(Locale.ROOT, "%d:%02d:%02d", time.toHours(), time.toMinutesPart(), time.toSecondsPart());
    }

    static String vectors(long count) {
        return counted(count, "vector");
    }

    static String counted(long count, String noun) {
        return Quote.number(count) + " " + noun + (count == 1 ? "" : "s");
    }

    @Override
    public void close() {
        terminal.status("");
    }
}
