package dev.sheaf.error;

import org.jspecify.annotations.Nullable;

/** A refusal whose message is written for the user: it names the cause and the remedy. */
public final class SheafException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final Problem problem;

    public SheafException(Problem problem, String message) {
        this(problem, message, null);
    }

    public SheafException(Problem problem, String message, @Nullable Throwable cause) {
        // Refusals are ordinary and can be frequent under overload, so they skip the stack trace.
        super(message, cause, true, false);
        this.problem = problem;
    }

    public static SheafException invalid(String message) {
        return new SheafException(Problem.INVALID_ARGUMENT, message);
    }

    public Problem problem() {
        return problem;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
