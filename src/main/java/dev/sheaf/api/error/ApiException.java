package dev.sheaf.api.error;

/** A refusal that a dialect words in its own terms. The message names the cause and the remedy. */
public final class ApiException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final int status;
    private final String name;

    ApiException(ErrorCode code, String message) {
        super(message, null, false, false);
        this.status = code.status();
        this.name = code.name();
    }

    public ErrorCode code() {
        return new ErrorCode(status, name);
    }
}
