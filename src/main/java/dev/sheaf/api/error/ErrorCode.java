package dev.sheaf.api.error;

/** An HTTP status, and the name by which a dialect's clients tell one error from another. */
public record ErrorCode(int status, String name) {
    public ApiException because(String message) {
        return new ApiException(this, message);
    }
}
