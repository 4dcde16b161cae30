package dev.sheaf.auth;

import java.util.Optional;

/** One operator applied to one key in a statement's Condition block. */
@FunctionalInterface
interface Condition {
    /** Returns whether the request meets it, or nothing if Sheaf cannot tell. */
    Optional<Boolean> evaluate(Policy.Request request);
}
