package dev.sheaf.auth;

/** The caller may not do what it asked. The message says why, and what would permit it. */
public final class NotPermittedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    NotPermittedException(String message) {
        super(message, null, true, false);
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
