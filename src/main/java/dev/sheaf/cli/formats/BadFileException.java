package dev.sheaf.cli.formats;

import java.io.IOException;

/** The file cannot be read any further. The message names the place, the cause and the remedy. */
public final class BadFileException extends IOException {
    private static final long serialVersionUID = 1;

    public BadFileException(String message) {
        super(message);
    }

    public BadFileException(String place, String cause) {
        super(place + ": " + cause);
    }
}
