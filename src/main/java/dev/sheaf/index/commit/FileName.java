package dev.sheaf.index.commit;

import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The name of a file in an index's folder. A writer numbers its files within an epoch that is its alone, so no name is
 * ever used twice. Commits are numbered apart, and they and the files of format 1 have epoch 0.
 */
public record FileName(Kind kind, long epoch, long number) {
    public enum Kind {
        COMMIT("commit-", ""),
        LOG("", ".log"),
        SEGMENT("", ".seg"),
        DEAD_ROWS("", ".dead");

        private final String prefix;
        private final String suffix;

        Kind(String prefix, String suffix) {
            this.prefix = prefix;
            this.suffix = suffix;
        }
    }

    /** In the order in which they were begun. */
    public static final Comparator<FileName> BY_AGE =
            Comparator.comparingLong(FileName::epoch).thenComparingLong(FileName::number);

    private static final Pattern NUMBERS = Pattern.compile("(?:(\\d{8,18})-)?(\\d{8,18})");

    static FileName commit(long number) {
        return new FileName(Kind.COMMIT, 0, number);
    }

    /** Empty for a file that is not Sheaf's. */
    public static Optional<FileName> parse(String text) {
        Matcher numbers = NUMBERS.matcher(text);
        if (!numbers.find()) {
            return Optional.empty();
        }
        long epoch = numbers.group(1) == null ? 0 : Long.parseLong(numbers.group(1));
        long number = Long.parseLong(numbers.group(2));
        return Stream.of(Kind.values())
                .map(kind -> kind == Kind.COMMIT ? commit(number) : new FileName(kind, epoch, number))
                .filter(name -> name.toString().equals(text))
                .findFirst();
    }

    public boolean isLog() {
        return kind == Kind.LOG;
    }

    public boolean isCommit() {
        return kind == Kind.COMMIT;
    }

    @Override
    public String toString() {
        return kind.prefix + (epoch == 0 ? "" : digits(epoch) + "-") + digits(number) + kind.suffix;
    }

    private static String digits(long number) {
        String digits = Long.toString(number);
        return "0".repeat(Math.max(0, 8 - digits.length())) + digits;
    }
}
