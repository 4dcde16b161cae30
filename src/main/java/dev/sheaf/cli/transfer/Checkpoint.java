package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.error.Quote;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A small JSON file that says how far a transfer has come, and goes when it is complete. It is written after the work
 * that it records, so it may lag but never leads. While one exists, Ctrl-C tells the user how to go on.
 */
final class Checkpoint implements AutoCloseable {
    private static final int VERSION = 1;
    private static final String VERSION_FIELD = "sheafCheckpoint";
    private static final String START = "{\"" + VERSION_FIELD + "\":";
    private static final String ADVICE = "To go on from there, run the same command with --resume.";

    private final Terminal terminal;
    private final Thread onInterrupt = new Thread(this::adviseAfterInterrupt);
    private @Nullable Path file;
    private volatile boolean resumable;

    /** @param file null when the transfer cannot be resumed */
    Checkpoint(@Nullable Path file, Terminal terminal) throws IOException {
        if (file != null && Files.exists(file) && !isReplaceable(file)) {
            throw new CommandException(
                    ExitCode.CONFLICT,
                    Quote.text(file.toString())
                            + " exists and is not a checkpoint. Name another file with --checkpoint.");
        }
        this.file = file;
        this.terminal = terminal;
        Runtime.getRuntime().addShutdownHook(onInterrupt);
    }

    private static boolean isReplaceable(Path file) throws IOException {
        if (!Files.isRegularFile(file)) {
            return false;
        }
        try (InputStream in = Files.newInputStream(file)) {
            return START.startsWith(new String(in.readNBytes(START.length()), StandardCharsets.UTF_8));
        }
    }

    /** @param job all that must be the same for a later run to be the same transfer */
    Optional<JsonObject> load(String job) throws IOException {
        if (file == null || !Files.exists(file) || Files.size(file) == 0) {
            return Optional.empty();
        }
        try {
            var saved = new JsonObject(Files.readString(file));
            if (!Integer.valueOf(VERSION).equals(saved.getValue(VERSION_FIELD))) {
                throw cannotResume("its checkpoint is of another version of Sheaf");
            }
            if (!job.equals(saved.getValue("job"))) {
                throw cannotResume("the checkpoint is for " + Quote.text(String.valueOf(saved.getValue("job")))
                        + ", and this is " + Quote.text(job));
            }
            resumable = true;
            return Optional.of(saved);
        } catch (DecodeException _) {
            throw cannotResume("the checkpoint " + Quote.text(file.toString()) + " is damaged");
        }
    }

    static CommandException cannotResume(String cause) {
        return new CommandException(
                ExitCode.CONFLICT, "Cannot resume: " + cause + ". Leave out --resume to start from the beginning.");
    }

    void save(String job, JsonObject position) {
        if (file == null) {
            return;
        }
        Path scratch = file.resolveSibling(file.getFileName() + ".new");
        try {
            var fields = new JsonObject().put(VERSION_FIELD, VERSION).put("job", job);
            Files.writeString(scratch, fields.mergeIn(position).encode());
            Files.move(scratch, file, StandardCopyOption.ATOMIC_MOVE);
            resumable = true;
        } catch (IOException e) {
            // A read-only folder is no reason to refuse the transfer itself.
            terminal.message(CommandException.of(e).getMessage()
                    + " Progress is not being saved; name another place with --checkpoint.");
            file = null;
        }
    }

    void delete() throws IOException {
        resumable = false;
        if (file != null && Files.exists(file)) {
            Files.delete(file);
        }
    }

    /** Returns the failure with word of what was done, and of how to go on if that is possible. */
    CommandException explain(CommandException failure, String done) {
        failure.advise(done + (resumable ? " " + ADVICE : ""));
        return failure;
    }

    private void adviseAfterInterrupt() {
        terminal.message("Interrupted." + (resumable ? " " + ADVICE : ""));
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(onInterrupt);
        } catch (IllegalStateException _) {
            // The interruption has begun, and the hook is saying so.
        }
    }
}
