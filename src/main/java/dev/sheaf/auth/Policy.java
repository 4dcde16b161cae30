package dev.sheaf.auth;

import java.time.InstantSource;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A bucket policy with its spelling, OSS or IAM, parsed away. */
record Policy(List<Statement> denials, List<Statement> allowances) {
    static final Policy NONE = new Policy(List.of(), List.of());
    static final Policy DENY_ALL =
            new Policy(List.of(new Statement(EnumSet.allOf(Action.class), _ -> true, _ -> true, List.of())), List.of());

    /** The question put to a policy. The index is null when the bucket itself is meant. */
    record Request(
            Owner owner,
            Caller caller,
            Action action,
            String bucket,
            @Nullable String index,
            InstantSource clock) {}

    record Statement(
            Set<Action> actions,
            Predicate<Request> principal,
            Predicate<Request> resource,
            List<Condition> conditions) {

        /** A condition that cannot be evaluated counts as {@code whenUnknown}: met for a Deny, unmet for an Allow. */
        private boolean appliesToCall(Request request, boolean whenUnknown) {
            if (!actions.contains(request.action()) || !principal.test(request)) {
                return false;
            }
            for (Condition condition : conditions) {
                if (!condition.evaluate(request).orElse(whenUnknown)) {
                    return false;
                }
            }
            return true;
        }
    }

    boolean denies(Request request) {
        return anyApplies(denials, request, true);
    }

    boolean allows(Request request) {
        return anyApplies(allowances, request, false);
    }

    /** Whether some Allow fits the request, whatever resources it names. */
    boolean allowsSomewhere(Request request) {
        return allowances.stream().anyMatch(statement -> statement.appliesToCall(request, false));
    }

    private static boolean anyApplies(List<Statement> statements, Request request, boolean whenUnknown) {
        for (Statement statement : statements) {
            if (statement.appliesToCall(request, whenUnknown)
                    && statement.resource().test(request)) {
                return true;
            }
        }
        return false;
    }
}
