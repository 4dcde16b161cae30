package dev.sheaf.filter;

import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A condition on metadata. A condition on an array holds when it holds for any element, and one on a missing field
 * does not hold. {@code $ne} and {@code $nin} are plain negations, so a missing field satisfies them.
 */
public sealed interface Filter {
    Filter EVERYTHING = new All(List.of());

    /** A condition on the values of one field. */
    sealed interface OnField extends Filter {
        String field();
    }

    record AnyOf(String field, List<Scalar> values) implements OnField {}

    /** Numbers between two bounds; a null bound is open. */
    record Range(
            String field, @Nullable Bound lower, @Nullable Bound upper) implements OnField {}

    record Bound(BigDecimal value, boolean inclusive) {}

    record StartsWith(String field, String prefix) implements OnField {}

    record Exists(String field) implements OnField {}

    record Not(Filter operand) implements Filter {}

    record All(List<Filter> operands) implements Filter {}

    record Any(List<Filter> operands) implements Filter {}

    /** The names of the fields that a filter reads. */
    static Stream<String> fieldsOf(Filter filter) {
        return switch (filter) {
            case OnField condition -> Stream.of(condition.field());
            case Not(Filter operand) -> fieldsOf(operand);
            case All(List<Filter> operands) -> operands.stream().flatMap(Filter::fieldsOf);
            case Any(List<Filter> operands) -> operands.stream().flatMap(Filter::fieldsOf);
        };
    }
}
