package dev.sheaf.segment.postings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The complement, intersection and union of other {@link FilterMatches}. */
final class BooleanMatches {
    private BooleanMatches() {}

    record Not(FilterMatches operand, int rowCount) implements FilterMatches {
        @Override
        public long cost() {
            return operand.cost();
        }

        @Override
        public long[] words() {
            return RowBits.complement(operand.words(), rowCount);
        }

        @Override
        public IntPredicate test() {
            return operand.test().negate();
        }

        @Override
        public int @Nullable [] few(int most) {
            return null;
        }

        @Override
        public void retain(long[] rows, boolean matching) {
            operand.retain(rows, !matching);
        }
    }

    /** Takes one or more operands. */
    record All(List<FilterMatches> operands) implements FilterMatches {
        private static final Comparator<FilterMatches> CHEAPEST_FIRST =
                Comparator.comparingLong(each -> each instanceof Not ? Long.MAX_VALUE : each.cost());

        /** A cheap operand usually matches few rows, and then only those need testing against the rest. */
        All {
            operands = new ArrayList<>(operands);
            operands.sort(CHEAPEST_FIRST);
        }

        @Override
        public long cost() {
            return totalCost(operands);
        }

        @Override
        public long[] words() {
            long[] rows = operands.getFirst().words().clone();
            for (int i = 1; i < operands.size() && !RowBits.isEmpty(rows); i++) {
                operands.get(i).retain(rows, true);
            }
            return rows;
        }

        @Override
        public @Nullable Anchor anchor() {
            for (FilterMatches operand : operands) {
                Anchor anchor = operand.anchor();
                if (anchor != null) {
                    return anchor;
                }
            }
            return null;
        }

        @Override
        public IntPredicate test() {
            return anyGives(false, operands).negate();
        }

        @Override
        public int @Nullable [] few(int most) {
            int[] rows = operands.getFirst().few(most);
            for (int i = 1; i < operands.size() && rows != null && rows.length > 0; i++) {
                rows = Arrays.stream(rows).filter(operands.get(i).test()).toArray();
            }
            return rows;
        }
    }

    record Any(List<FilterMatches> operands, int rowCount) implements FilterMatches {
        @Override
        public long cost() {
            return totalCost(operands);
        }

        @Override
        public long[] words() {
            long[] rows = new long[RowBits.words(rowCount)];
            for (FilterMatches operand : operands) {
                long[] more = operand.words();
                for (int word = 0; word < rows.length; word++) {
                    rows[word] |= more[word];
                }
            }
            return rows;
        }

        @Override
        public IntPredicate test() {
            return anyGives(true, operands);
        }

        @Override
        public int @Nullable [] few(int most) {
            IntStream.Builder rows = IntStream.builder();
            int left = most;
            for (FilterMatches operand : operands) {
                int[] more = operand.few(left);
                if (more == null) {
                    return null;
                }
                left -= more.length;
                Arrays.stream(more).forEach(rows);
            }
            return TermMatches.sortedDistinct(rows.build().toArray());
        }
    }

    private static long totalCost(List<FilterMatches> operands) {
        long cost = 0;
        for (FilterMatches operand : operands) {
            cost += operand.cost();
        }
        return cost;
    }

    private static IntPredicate anyGives(boolean answer, List<FilterMatches> operands) {
        IntPredicate[] tests = operands.stream().map(FilterMatches::test).toArray(IntPredicate[]::new);
        return row -> {
            for (IntPredicate test : tests) {
                if (test.test(row) == answer) {
                    return true;
                }
            }
            return false;
        };
    }
}
