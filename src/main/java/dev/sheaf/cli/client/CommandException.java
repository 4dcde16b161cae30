package dev.sheaf.cli.client;

import dev.sheaf.error.Quote;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/** Ends a command with a message for the user and an exit code for scripts. */
public class CommandException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final ExitCode exitCode;
    private String advice = "";

    public CommandException(ExitCode exitCode, String message) {
        super(message, null, true, false);
        this.exitCode = exitCode;
    }

    public static CommandException usage(String message) {
        return new CommandException(ExitCode.USAGE, message);
    }

    /** Words a failure of the local file system. */
    public static CommandException of(IOException e) {
        if (!(e instanceof FileSystemException failure)) {
            return new CommandException(ExitCode.FAILED, "Reading or writing failed: " + e.getMessage() + ".");
        }
        String reason = switch (failure) {
            case NoSuchFileException _ -> "there is no such file or folder. Check the path";
            case AccessDeniedException _ -> "permission is denied";
            default -> failure.getReason();
        };
        return new CommandException(
                ExitCode.FAILED, "Cannot use " + Quote.text(String.valueOf(failure.getFile())) + ": " + reason + ".");
    }

    /** Adds a line about what was done before the failure and how to go on. */
    public void advise(String text) {
        advice = (advice + " " + text).strip();
    }

    String advice() {
        return advice;
    }

    public ExitCode exitCode() {
        return exitCode;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
