package dev.sheaf.api.error;

/** Why the shared code turned a request down. Each dialect gives every refusal its own status and code. */
public enum Refusal {
    /** The request is not well-formed HTTP. */
    MALFORMED_REQUEST,
    ACCESS_DENIED,
    UNKNOWN_KEY,
    WRONG_SECRET,
    INVALID_POLICY,
    /** The body or the response is past a bound, and would be again. */
    TOO_LARGE,
    /** The body did not arrive in time. Retryable. */
    TOO_SLOW,
    /** The index's write cap. Retryable. */
    WRITE_CAP,
    /** Request memory is used up. Retryable, like the three below. */
    MEMORY_FULL,
    QUEUE_FULL,
    TOO_MANY_CONNECTIONS,
    SHUTTING_DOWN,
    /** A fault in Sheaf. */
    INTERNAL;

    public RefusedException because(String message) {
        return new RefusedException(this, message);
    }
}
