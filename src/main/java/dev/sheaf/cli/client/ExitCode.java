package dev.sheaf.cli.client;

/** What a script can learn from a client command without reading its messages. The numbers never change. */
public enum ExitCode {
    OK(0),
    FAILED(1),
    USAGE(2),
    INVALID_INPUT(3),
    DENIED(4),
    NOT_FOUND(5),
    CONFLICT(6),
    UNAVAILABLE(7),
    ROWS_SKIPPED(8);

    private final int number;

    ExitCode(int number) {
        this.number = number;
    }

    public int number() {
        return number;
    }

    static ExitCode ofStatus(int httpStatus) {
        return switch (httpStatus) {
            case 400, 413 -> INVALID_INPUT;
            case 401, 403 -> DENIED;
            case 404 -> NOT_FOUND;
            case 409 -> CONFLICT;
            case 408, 429, 502, 503, 504 -> UNAVAILABLE;
            default -> FAILED;
        };
    }
}
