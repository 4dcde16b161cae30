package dev.sheaf.cli.formats;

/** One row is wrong, and the rows after it can still be read. The message continues "line 12: ". */
public final class BadValueException extends Exception {
    private static final long serialVersionUID = 1;

    public BadValueException(String message) {
        super(message, null, false, false);
    }
}
