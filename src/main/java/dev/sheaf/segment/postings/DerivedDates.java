package dev.sheaf.segment.postings;

import dev.sheaf.filter.Dates;
import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.layout.ByteStrings;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for the date terms of one field where they were never stored, as in format 1. It lists the field's text
 * terms that are dates, in order of time, at four bytes each.
 */
final class DerivedDates {
    private final ByteStrings dictionary;
    private final Terms terms;
    private final long firstText;
    private final int[] offsetsByTime;

    /** Reads all of the field's text terms that start with a digit. */
    DerivedDates(ByteStrings dictionary, Terms terms) {
        this.dictionary = dictionary;
        this.terms = terms;
        firstText = dictionary.ceiling(terms.firstDigitText());
        int candidates = Math.toIntExact(dictionary.ceiling(terms.endOfDigitText()) - firstText);
        var sorter = new TermSorter(terms.field());
        for (int offset = 0; offset < candidates; offset++) {
            byte[] term = dateTerm(offset);
            if (term != null) {
                sorter.add(term, offset);
            }
        }
        offsetsByTime = sorter.rowsInTermOrder();
    }

    int count() {
        return offsetsByTime.length;
    }

    /** The date term that would have been stored. Two spellings of one instant give the same. */
    byte[] term(long position) {
        return Objects.requireNonNull(dateTerm(offsetsByTime[(int) position]));
    }

    /** The index of the text term that holds its rows. */
    long textTerm(long position) {
        return firstText + offsetsByTime[(int) position];
    }

    /** The text terms for the date terms from one up to another. Text sorts nearly by time, so runs are long. */
    TermRuns textTerms(byte[] first, byte[] end) {
        var offsets = new BitSet();
        for (int position = ceiling(first), stop = ceiling(end); position < stop; position++) {
            offsets.set(offsetsByTime[position]);
        }
        var runs = new TermRuns();
        for (int from = offsets.nextSetBit(0); from >= 0; ) {
            int to = offsets.nextClearBit(from);
            runs.add(firstText + from, firstText + to);
            from = offsets.nextSetBit(to);
        }
        return runs;
    }

    private int ceiling(byte[] wanted) {
        return (int) Bisect.first(0, count(), position -> Arrays.compareUnsigned(term(position), wanted) >= 0);
    }

    private byte @Nullable [] dateTerm(int offset) {
        BigDecimal seconds = Dates.epochSeconds(terms.textOf(dictionary.get(firstText + offset)));
        return seconds == null ? null : terms.date(seconds);
    }
}
