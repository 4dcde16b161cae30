package dev.sheaf.segment.postings;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Scalar;
import dev.sheaf.segment.layout.ByteStrings;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** Finds the rows of one segment that pass a filter, from its postings. */
public record FilterMatcher(Postings postings, int rowCount, IntFunction<Metadata> metadataOfRow) {

    public BitSet match(Filter filter) {
        return switch (filter) {
            case Filter.AnyOf(String field, List<Scalar> values) -> anyOf(new Terms(field), values);
            case Filter.Range range -> range.comparesDates() ? dates(range) : numbers(range);
            case Filter.StartsWith(String field, String prefix) -> startsWith(field, prefix);
            case Filter.Exists(String field) -> between(new Terms(field).array(), new Terms(field).end());
            case Filter.Not(Filter operand) -> {
                BitSet rows = match(operand);
                rows.flip(0, rowCount);
                yield rows;
            }
            case Filter.All(List<Filter> operands) -> {
                var rows = new BitSet(rowCount);
                rows.set(0, rowCount);
                for (Filter operand : joinRanges(operands)) {
                    if (!rows.isEmpty()) {
                        rows.and(match(operand));
                    }
                }
                yield rows;
            }
            case Filter.Any(List<Filter> operands) -> {
                var rows = new BitSet(rowCount);
                operands.forEach(operand -> rows.or(match(operand)));
                yield rows;
            }
        };
    }

    private BitSet anyOf(Terms terms, List<Scalar> values) {
        long[] words = emptyWords();
        for (Scalar value : values) {
            long term = postings.terms().indexOf(terms.of(value));
            if (term >= 0) {
                postings.mark(term, term + 1, words);
            }
        }
        return BitSet.valueOf(words);
    }

    private BitSet numbers(Filter.Range range) {
        var terms = new Terms(range.path());
        Function<BigDecimal, byte[]> term = number -> terms.of(new Scalar.Decimal(number));
        return between(first(range, term, terms.firstNumber()), end(range, term, terms.endOfNumbers()));
    }

    private BitSet dates(Filter.Range range) {
        var terms = new Terms(range.path());
        long[] words = emptyWords();
        postings.dateRuns(
                range.path(),
                first(range, terms::date, terms.firstDate()),
                end(range, terms::date, terms.endOfDates()),
                (from, to) -> postings.mark(from, to, words));
        return BitSet.valueOf(words);
    }

    private static byte[] first(Filter.Range range, Function<BigDecimal, byte[]> term, byte[] open) {
        Filter.Bound lower = range.lower();
        return lower == null ? open : edge(term.apply(lower.value()), !lower.inclusive());
    }

    private static byte[] end(Filter.Range range, Function<BigDecimal, byte[]> term, byte[] open) {
        Filter.Bound upper = range.upper();
        return upper == null ? open : edge(term.apply(upper.value()), upper.inclusive());
    }

    private static byte[] edge(byte[] term, boolean afterIt) {
        return afterIt ? ByteStrings.after(term) : term;
    }

    /**
     * Joins neighbouring bounds on one field into one range, which reads only the rows between them. Not where the
     * field holds arrays: there each bound may be met by a different element.
     */
    private List<Filter> joinRanges(List<Filter> operands) {
        var joined = new ArrayList<Filter>();
        for (Filter operand : operands) {
            if (!joined.isEmpty()
                    && joined.getLast() instanceof Filter.Range first
                    && operand instanceof Filter.Range second
                    && first.field().equals(second.field())
                    && (first.lower() == null || second.lower() == null)
                    && (first.upper() == null || second.upper() == null)
                    && postings.terms().indexOf(new Terms(first.path()).array()) < 0) {
                joined.set(
                        joined.size() - 1,
                        new Filter.Range(
                                first.field(),
                                either(first.lower(), second.lower()),
                                either(first.upper(), second.upper())));
            } else {
                joined.add(operand);
            }
        }
        return joined;
    }

    private static Filter.@Nullable Bound either(Filter.@Nullable Bound first, Filter.@Nullable Bound second) {
        return first == null ? second : first;
    }

    private BitSet startsWith(String field, String prefix) {
        byte[] bytes = prefix.getBytes(UTF_8);
        byte[] first = new Terms(field).prefix(bytes);
        BitSet rows = between(first, Terms.endOfPrefix(first));
        if (bytes.length > Terms.EXACT_PREFIX_BYTES) {
            for (int row = rows.nextSetBit(0); row >= 0; row = rows.nextSetBit(row + 1)) {
                rows.set(row, hasPrefix(metadataOfRow.apply(row), field, prefix));
            }
        }
        return rows;
    }

    private static boolean hasPrefix(Metadata metadata, String name, String prefix) {
        return metadata.fields().stream()
                .filter(field -> field.name().equals(name))
                .flatMap(field -> field.values().stream())
                .anyMatch(value -> value instanceof Scalar.Text(String text) && text.startsWith(prefix));
    }

    private BitSet between(byte[] first, byte[] end) {
        long[] words = emptyWords();
        postings.mark(postings.terms().ceiling(first), postings.terms().ceiling(end), words);
        return BitSet.valueOf(words);
    }

    private long[] emptyWords() {
        return new long[Math.ceilDiv(rowCount, Long.SIZE)];
    }
}
