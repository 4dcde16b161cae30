package dev.sheaf.segment.postings;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Scalar;
import dev.sheaf.segment.layout.ByteStrings;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Turns a filter into terms of one segment.
 *
 * @param cheap the cost up to which a condition's rows are always marked
 */
public record FilterMatcher(Postings postings, int rowCount, IntFunction<Metadata> metadataOfRow, long cheap) {
    /** Each condition that is tested row by row slows a walk, and may hold a set of all rows while it lasts. */
    private static final int MOST_TESTED = 8;

    /** Parsing a row's metadata takes as long as marking this many rows. */
    private static final int MARKS_PER_PARSE = 1_000;

    public FilterMatcher(Postings postings, int rowCount, IntFunction<Metadata> metadataOfRow) {
        this(postings, rowCount, metadataOfRow, FilterMatches.CHEAP);
    }

    public FilterMatches match(Filter filter) {
        FilterMatches matches = lazily(filter);
        return conditions(filter) <= MOST_TESTED ? matches : new EagerMatches(matches.cost(), matches::words);
    }

    private static int conditions(Filter filter) {
        List<Filter> operands = switch (filter) {
            case Filter.All all -> all.operands();
            case Filter.Any any -> any.operands();
            case Filter.Not(Filter operand) -> List.of(operand);
            case Filter.OnField _ -> List.of();
        };
        int count = filter instanceof Filter.OnField ? 1 : 0;
        for (Filter operand : operands) {
            count += conditions(operand);
        }
        return count;
    }

    private FilterMatches lazily(Filter filter) {
        return switch (filter) {
            case Filter.AnyOf(String field, List<Scalar> values) -> anyOf(new Terms(field), values);
            case Filter.Range range -> range.comparesDates() ? dates(range) : numbers(range);
            case Filter.StartsWith(String field, String prefix) -> startsWith(field, prefix);
            case Filter.Exists(String field) -> exists(new Terms(field));
            case Filter.Not(Filter operand) -> new BooleanMatches.Not(lazily(operand), rowCount);
            case Filter.All(List<Filter> operands) -> all(joinRanges(operands));
            case Filter.Any(List<Filter> operands) ->
                new BooleanMatches.Any(operands.stream().map(this::lazily).toList(), rowCount);
        };
    }

    private FilterMatches all(List<Filter> operands) {
        var each = new ArrayList<FilterMatches>(operands.size());
        for (Filter operand : operands) {
            FilterMatches matches = lazily(operand);
            if (operands.size() == 1 || (matches instanceof TermMatches terms && terms.isEmpty())) {
                return matches;
            }
            each.add(matches);
        }
        return each.isEmpty()
                ? new BooleanMatches.Not(new BooleanMatches.Any(List.of(), rowCount), rowCount)
                : new BooleanMatches.All(each);
    }

    private FilterMatches anyOf(Terms terms, List<Scalar> values) {
        long[] found = new long[values.size()];
        Arrays.setAll(found, i -> postings.terms().indexOf(terms.of(values.get(i))));
        Arrays.sort(found);
        var runs = new TermRuns();
        for (long term : found) {
            if (term >= 0) {
                runs.add(term, term + 1);
            }
        }
        return new TermMatches(this, terms, runs, true);
    }

    /** A row with a date term has the date's text term too. */
    private FilterMatches exists(Terms terms) {
        return between(terms, terms.array(), terms.firstDate());
    }

    private FilterMatches numbers(Filter.Range range) {
        var terms = new Terms(range.path());
        Function<BigDecimal, byte[]> term = number -> terms.of(new Scalar.Decimal(number));
        return between(terms, first(range, term, terms.firstNumber()), end(range, term, terms.endOfNumbers()));
    }

    private FilterMatches dates(Filter.Range range) {
        var terms = new Terms(range.path());
        TermRuns runs = postings.dateRuns(
                range.path(),
                first(range, terms::date, terms.firstDate()),
                end(range, terms::date, terms.endOfDates()));
        return new TermMatches(this, terms, runs, false);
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

    private FilterMatches startsWith(String field, String prefix) {
        var terms = new Terms(field);
        byte[] bytes = prefix.getBytes(UTF_8);
        byte[] first = terms.prefix(bytes);
        FilterMatches candidates = between(terms, first, Terms.endOfPrefix(first));
        if (bytes.length <= Terms.EXACT_PREFIX_BYTES) {
            return candidates;
        }
        return new EagerMatches(candidates.cost() * MARKS_PER_PARSE, () -> {
            long[] rows = candidates.words().clone();
            RowBits.retain(rows, row -> hasPrefix(metadataOfRow.apply(row), field, prefix), true);
            return rows;
        });
    }

    private static boolean hasPrefix(Metadata metadata, String name, String prefix) {
        return metadata.fields().stream()
                .filter(field -> field.name().equals(name))
                .flatMap(field -> field.values().stream())
                .anyMatch(value -> value instanceof Scalar.Text(String text) && text.startsWith(prefix));
    }

    private FilterMatches between(Terms terms, byte[] first, byte[] end) {
        TermRuns run =
                TermRuns.of(postings.terms().ceiling(first), postings.terms().ceiling(end));
        return new TermMatches(this, terms, run, false);
    }
}
