package dev.sheaf.api;

/** A recognised request whose body is still to be read. */
public record Call(long maxBodyBytes, Action action) {

    /** Runs on an event loop for a small body and on a parse worker for a large one, so it must not touch the disk. */
    @FunctionalInterface
    public interface Action {
        Step run(byte[] body);
    }
}
