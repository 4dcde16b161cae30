package dev.sheaf.auth;

/** A policy document cannot be accepted. The message names the place and the remedy. */
public final class InvalidPolicyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    InvalidPolicyException(String finding) {
        super("The policy is not valid: " + finding, null, true, false);
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
