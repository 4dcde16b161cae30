package dev.sheaf.cli.formats.fields;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;

/** Spells the dates and times of binary formats in ISO 8601, which filters compare as instants. */
public final class Times {
    private Times() {}

    /**
     * Returns the time, or for a count of days the date, so long after the start of 1970.
     *
     * @param utc whether the file says that the time is in UTC, and not in some local zone
     */
    public static Value sinceEpoch(long count, ChronoUnit unit, boolean utc) {
        try {
            LocalDateTime time = LocalDate.EPOCH.atStartOfDay().plus(count, unit);
            return unit == ChronoUnit.DAYS ? new Value.Text(time.toLocalDate().toString()) : of(time, utc);
        } catch (DateTimeException | ArithmeticException _) {
            return new Value.Unusable("holds a time beyond the calendar");
        }
    }

    public static Value of(LocalDateTime time, boolean utc) {
        return new Value.Text(DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time) + (utc ? "Z" : ""));
    }
}
