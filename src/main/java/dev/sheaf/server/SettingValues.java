package dev.sheaf.server;

import dev.sheaf.error.Quote;
import java.math.BigDecimal;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The ways in which a setting's text is read. Each throws with the words that complete "must be ...". */
final class SettingValues {
    private static final Pattern AMOUNT = Pattern.compile("([0-9][0-9_]{0,24}(?:\\.[0-9]{1,9})?) *([a-z]*)");
    private static final Map<String, Long> BYTE_UNITS = Map.of(
            "", 1L, "b", 1L, "kb", 1L << 10, "kib", 1L << 10, "mb", 1L << 20, "mib", 1L << 20, "gb", 1L << 30, "gib",
            1L << 30);
    private static final Map<String, Long> MILLISECOND_UNITS =
            Map.of("ms", 1L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L);
    private static final Duration LONGEST = Duration.ofDays(365);

    private SettingValues() {}

    static Function<String, Long> longCount(long least, long most) {
        return text -> amount(text, Map.of("", 1L), least, most)
                .orElseThrow(() -> mustBe("a whole number from " + Quote.number(least) + " to " + Quote.number(most)
                        + ", written without commas"));
    }

    static Function<String, Integer> count(int least, int most) {
        return longCount(least, most).andThen(Long::intValue);
    }

    static Function<String, Long> size(long least, long most) {
        return text -> amount(text, BYTE_UNITS, least, most)
                .orElseThrow(() -> mustBe(
                        "a size from " + sizeText(least) + " to " + sizeText(most) + ", in bytes, KB, MB or GB"));
    }

    static String sizeText(long bytes) {
        int unit = bytes == 0 ? 0 : Math.min(Long.numberOfTrailingZeros(bytes) / 10, 3);
        return (bytes >> (10 * unit)) + new String[] {"", "KB", "MB", "GB"}[unit];
    }

    static Function<String, Duration> duration(Duration least) {
        return text -> amount(text.equals("0") ? "0s" : text, MILLISECOND_UNITS, least.toMillis(), LONGEST.toMillis())
                .map(Duration::ofMillis)
                .orElseThrow(() -> mustBe("a time with its unit, such as 500ms, 2s, 10m or 1h"
                        + (least.isZero() ? "" : ", and at least " + durationText(least))));
    }

    static Function<String, Duration> durationUpTo(Duration most) {
        return text -> amount(text.equals("0") ? "0s" : text, MILLISECOND_UNITS, 0, most.toMillis())
                .map(Duration::ofMillis)
                .orElseThrow(() -> mustBe("a time from 0 to " + durationText(most) + " with its unit, such as 500ms"));
    }

    static String durationText(Duration duration) {
        long millis = duration.toMillis();
        return millis % 1_000 != 0
                ? millis + "ms"
                : millis % 60_000 != 0 ? millis / 1_000 + "s" : millis / 60_000 + "m";
    }

    static Function<String, Double> fraction(double least, double most) {
        return text -> {
            double value = text.matches("[0-9]*\\.?[0-9]+") ? Double.parseDouble(text) : -1;
            if (value < least || value > most) {
                throw mustBe("a number from " + least + " to " + most + ", written with a decimal point");
            }
            return value;
        };
    }

    static Boolean flag(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on", "1" -> true;
            case "false", "no", "off", "0" -> false;
            default -> throw mustBe("true or false");
        };
    }

    static <E extends Enum<E>> Function<String, E> choice(Class<E> type) {
        return text -> Arrays.stream(type.getEnumConstants())
                .filter(constant -> constant.name().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() -> mustBe("one of "
                        + Arrays.stream(type.getEnumConstants())
                                .map(constant -> constant.name().toLowerCase(Locale.ROOT))
                                .collect(Collectors.joining(", "))));
    }

    static Function<String, String> matching(String pattern, String description) {
        return text -> {
            if (!text.matches(pattern)) {
                throw mustBe(description);
            }
            return text;
        };
    }

    /** No shell expands a leading {@code ~} in a file, or after {@code --data=}. */
    static Path path(String text) {
        try {
            if (!text.isEmpty()) {
                return Path.of(text.startsWith("~/") ? System.getProperty("user.home") + text.substring(1) : text);
            }
        } catch (InvalidPathException _) {
            // Refused below.
        }
        throw mustBe("a path");
    }

    static Optional<Path> optionalPath(String text) {
        return text.isEmpty() ? Optional.empty() : Optional.of(path(text));
    }

    /** Also takes "auto", for a value that depends on the machine. */
    static <T> Function<String, T> orAuto(Function<String, T> parser, Supplier<T> automatic) {
        return text -> {
            try {
                return text.equalsIgnoreCase("auto") ? automatic.get() : parser.apply(text);
            } catch (IllegalArgumentException e) {
                throw mustBe("'auto', or " + e.getMessage());
            }
        };
    }

    private static Optional<Long> amount(String text, Map<String, Long> units, long least, long most) {
        Matcher amount = AMOUNT.matcher(text.toLowerCase(Locale.ROOT));
        Long unit = amount.matches() ? units.get(amount.group(2)) : null;
        // With no larger unit, "2.000" could be two or two thousand.
        if (unit == null || (unit == 1 && amount.group(1).contains("."))) {
            return Optional.empty();
        }
        BigDecimal value = new BigDecimal(amount.group(1).replace("_", "")).multiply(BigDecimal.valueOf(unit));
        return value.compareTo(BigDecimal.valueOf(least)) < 0 || value.compareTo(BigDecimal.valueOf(most)) > 0
                ? Optional.empty()
                : Optional.of(value.longValue());
    }

    private static IllegalArgumentException mustBe(String allowed) {
        return new IllegalArgumentException(allowed);
    }
}
