package dev.sheaf.filter;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A condition on metadata. A condition on an array holds when it holds for any element, and one on a missing or null
 * field does not hold. {@code $ne} and {@code $nin} are plain negations, so a missing field satisfies them.
 */
public sealed interface Filter {
    Filter EVERYTHING = new All(List.of());

    /** A condition on the values of one field. */
    sealed interface OnField extends Filter {
        String field();

        /** The field as the user named it. It differs from {@link #field} only for a range of dates. */
        default String path() {
            return field();
        }
    }

    record AnyOf(String field, List<Scalar> values) implements OnField {}

    /**
     * Numbers between two bounds; a null bound is open.
     *
     * <p>A range of dates is one of {@link Dates#epochSeconds}, on a field that is derived from the user's. As a new
     * kind of filter, it would break every program that switches over the released kinds.
     */
    record Range(
            String field, @Nullable Bound lower, @Nullable Bound upper) implements OnField {
        /** Half of a surrogate pair, which no real field's name can hold. */
        private static final String DATES_OF = "\udc00dates of ";

        public static Range ofDates(String path, @Nullable Bound lower, @Nullable Bound upper) {
            return new Range(DATES_OF + path, lower, upper);
        }

        public boolean comparesDates() {
            return field.startsWith(DATES_OF);
        }

        @Override
        public String path() {
            return comparesDates() ? field.substring(DATES_OF.length()) : field;
        }
    }

    record Bound(BigDecimal value, boolean inclusive) {}

    record StartsWith(String field, String prefix) implements OnField {}

    record Exists(String field) implements OnField {}

    record Not(Filter operand) implements Filter {}

    record All(List<Filter> operands) implements Filter {}

    record Any(List<Filter> operands) implements Filter {}

    /** The names of the fields that a filter reads. */
    static Stream<String> fieldsOf(Filter filter) {
        return switch (filter) {
            case OnField condition -> Stream.of(condition.path());
            case Not(Filter operand) -> fieldsOf(operand);
            case All(List<Filter> operands) -> operands.stream().flatMap(Filter::fieldsOf);
            case Any(List<Filter> operands) -> operands.stream().flatMap(Filter::fieldsOf);
        };
    }
}
