package dev.sheaf.filter;

import java.math.BigDecimal;
import java.time.YearMonth;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads ISO 8601 dates and times. Every string that is stored passes through here, so one that is no date must cost
 * little, which rules out the JDK's formatters and their exceptions.
 */
public final class Dates {
    static final String FORMS = "2024-03-01, 2024-03-01T09:30, 2024-03-01 09:30:15.25, 2024-03-01T09:30:15Z or"
            + " 2024-03-01T09:30:15+02:00; no offset means UTC";

    /** Fractions of a second count to this many digits. */
    public static final int SCALE = 9;

    private static final int SHORTEST = "2024-03-01".length();
    private static final int LONGEST = 64;

    private static final Pattern FORM = Pattern.compile("""
            (?<year>\\d{4}) - (?<month>0[1-9]|1[0-2]) - (?<day>\\d\\d)
            (?: [Tt\\x20] (?<hour>[01]\\d|2[0-4])
                (?: :(?<minute>[0-5]\\d) (?: :(?<second>[0-5]\\d|60) (?: [.,](?<fraction>\\d+) )? )? )?
                (?: [Zz] | (?<sign>[+-]) (?<offsetHours>[01]\\d|2[0-3]) (?: :?(?<offsetMinutes>[0-5]\\d) )? )?
            )?
            """, Pattern.COMMENTS);

    private Dates() {}

    /** The seconds since 1970 began in UTC, or null for text that is no date. A date alone is its first instant. */
    public static @Nullable BigDecimal epochSeconds(String text) {
        if (text.length() < SHORTEST || text.length() > LONGEST || text.charAt(4) != '-' || text.charAt(7) != '-') {
            return null;
        }
        Matcher parts = FORM.matcher(text);
        if (!parts.matches()) {
            return null;
        }
        var month = YearMonth.of(number(parts, "year"), number(parts, "month"));
        int day = number(parts, "day");
        // A leap second counts as the second before it, as in Unix time.
        int time = 3_600 * number(parts, "hour") + 60 * number(parts, "minute") + Math.min(59, number(parts, "second"));
        int nanos = nanos(parts.group("fraction"));
        boolean pastMidnight = time > 86_400 || (time == 86_400 && nanos > 0);
        if (!month.isValidDay(day) || pastMidnight) {
            return null;
        }
        int offset = 3_600 * number(parts, "offsetHours") + 60 * number(parts, "offsetMinutes");
        long seconds =
                86_400 * month.atDay(day).toEpochDay() + time - ("-".equals(parts.group("sign")) ? -offset : offset);
        return BigDecimal.valueOf(seconds).add(BigDecimal.valueOf(nanos, SCALE));
    }

    private static int number(Matcher parts, String group) {
        String digits = parts.group(group);
        return digits == null ? 0 : Integer.parseInt(digits);
    }

    private static int nanos(@Nullable String fraction) {
        return fraction == null ? 0 : Integer.parseInt(fraction + "0".repeat(SCALE), 0, SCALE, 10);
    }
}
