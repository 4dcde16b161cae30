package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.RefusedException;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.cli.formats.output.RowEncoder;
import dev.sheaf.cli.transfer.RemoteIndex.Description;
import dev.sheaf.error.Quote;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Writes a file's rows to an index in file order, one batch at a time. So when it stops, for whatever reason, all rows
 * up to the checkpoint are settled, and writing a later one again does no harm.
 */
final class Importer {
    private static final int MOST_BATCH_CHARACTERS = 8 << 20;
    private static final int MOST_REPEAT_WARNINGS = 10;
    private static final Set<String> ROW_FAULTS = Set.of("InvalidArgument", "MalformedJson", "EntityTooLarge");
    private static final Pattern BLAMED_ROW = Pattern.compile("vectors\\[(\\d{1,9})]");

    /** @param through where the file stands once this row is settled */
    private record Pending(String place, String json, FilePosition through) {}

    private final ImportCommand command;
    private final Terminal terminal;
    private final VectorFile rows;
    private final RemoteIndex index;
    private final Checkpoint checkpoint;
    private final List<Pending> batch = new ArrayList<>();
    private final Map<String, String> placesInBatch = new HashMap<>();
    private int batchCharacters;
    private Description description = Description.UNKNOWN;
    private boolean indexIsMissing;
    private FilePosition read = FilePosition.START;
    private long written;
    private long skipped;
    private long repeats;

    Importer(ImportCommand command, Terminal terminal, VectorFile rows, RemoteIndex index, Checkpoint checkpoint) {
        this.command = command;
        this.terminal = terminal;
        this.rows = rows;
        this.index = index;
        this.checkpoint = checkpoint;
    }

    ExitCode run() throws IOException, InterruptedException {
        findIndex();
        JsonObject saved = command.resume ? checkpoint.load(job()).orElse(null) : null;
        if (saved != null) {
            passSettledRows(saved);
        } else {
            checkpoint.delete();
        }
        try (var progress = new Progress(terminal, command.connection.isQuiet(), written, rows.fractionRead())) {
            importRows(progress);
        } catch (CommandException e) {
            throw checkpoint.explain(e, Progress.vectors(written) + " imported so far.");
        }
        checkpoint.delete();
        if (read.rows() == 0) {
            throw command.badInput("it holds no vectors. Check that it was written whole.");
        }
        terminal.result("Imported " + Progress.vectors(written) + " into " + index
                + (skipped == 0 ? "." : "; skipped " + Progress.counted(skipped, "bad row") + "."));
        return skipped == 0 ? ExitCode.OK : ExitCode.ROWS_SKIPPED;
    }

    private void findIndex() throws InterruptedException {
        try {
            description = index.describe();
        } catch (RefusedException e) {
            if (e.exitCode() != ExitCode.NOT_FOUND) {
                throw e;
            }
            if (!command.createIndex) {
                e.advise("To have the import create it, add --create-index.");
                throw e;
            }
            indexIsMissing = true;
        }
        String metric = description.metric();
        if (command.metric != null && !metric.isEmpty() && !metric.equals(command.metric)) {
            throw new CommandException(
                    ExitCode.CONFLICT,
                    index + " exists with the " + metric
                            + " metric. Leave out --distance-metric, or use another name.");
        }
    }

    private String job() {
        return index + (description.createdAt().isEmpty() ? "" : ", created " + description.createdAt());
    }

    private void passSettledRows(JsonObject saved) throws IOException {
        var settled = new FilePosition(saved.getLong("rows", 0L), saved.getLong("digest", 0L));
        command.connection.note(terminal, "Resuming after " + Progress.counted(settled.rows(), "row") + ".");
        for (Row row; read.rows() < settled.rows() && (row = rows.next()) != null; ) {
            read = read.after(row);
        }
        if (!read.equals(settled)) {
            throw Checkpoint.cannotResume("the rows that were already imported have changed, or are read another way");
        }
        written = saved.getLong("written", 0L);
        skipped = settled.rows() - written;
    }

    private void importRows(Progress progress) throws IOException, InterruptedException {
        try {
            for (Row row = rows.next(); row != null; row = rows.next()) {
                read = read.after(row);
                switch (row) {
                    case Row.Good good -> add(good);
                    case Row.Bad(String place, String cause) -> rejectInOrder(place, cause);
                }
                if (batch.size() >= command.batchSize || batchCharacters >= MOST_BATCH_CHARACTERS) {
                    flush();
                    progress.update(written, rows.fractionRead());
                }
            }
            flush();
        } catch (BadFileException e) {
            flush();
            throw command.badInput(String.valueOf(e.getMessage()));
        }
    }

    private void add(Row.Good row) throws InterruptedException {
        int dimension = row.vector().data().length;
        if (indexIsMissing) {
            createIndex(dimension);
        }
        if (description.dimension() != 0 && dimension != description.dimension()) {
            rejectInOrder(
                    row.place(),
                    "the vector has dimension " + dimension + ", but the index has dimension " + description.dimension()
                            + ". Correct the row, or import into another index.");
            return;
        }
        String key = row.vector().key();
        String earlier = placesInBatch.get(key);
        if (earlier != null) {
            warnOfRepeat(
                    row.place() + ": the key " + Quote.text(key) + " is also on " + earlier + ". The later row wins.");
            flush(); // A request may name a key only once.
        }
        String json = RowEncoder.json(row.vector());
        batch.add(new Pending(row.place(), json, read));
        placesInBatch.put(key, row.place());
        batchCharacters += json.length();
    }

    private void createIndex(int dimension) throws InterruptedException {
        index.create(dimension, command.metric, command.nonFilterableKeys);
        indexIsMissing = false;
        description = index.describe();
        command.connection.note(
                terminal, "Created " + index + ": dimension " + dimension + ", " + description.metric() + " distance.");
    }

    private void warnOfRepeat(String finding) {
        if (++repeats <= MOST_REPEAT_WARNINGS) {
            terminal.message(command.about(finding)
                    + (repeats == MOST_REPEAT_WARNINGS ? " Further repeats are not listed." : ""));
        }
    }

    /** When the row is to stop the import, the good rows before it are written first. */
    private void rejectInOrder(String place, String cause) throws InterruptedException {
        if (!command.skipBadRows) {
            flush();
        }
        reject(place, cause);
    }

    private void reject(String place, String cause) {
        if (!command.skipBadRows) {
            CommandException failure = command.badInput(place + ": " + cause);
            failure.advise("Mend the row, or pass over such rows with --skip-bad-rows.");
            throw failure;
        }
        skipped++;
        terminal.message("Skipped " + command.about(place + ": " + cause));
    }

    private void flush() throws InterruptedException {
        send(batch);
        batch.clear();
        placesInBatch.clear();
        batchCharacters = 0;
    }

    /** The server refuses a batch whole. Splitting it finds the rows at fault and gets the others written. */
    private void send(List<Pending> pending) throws InterruptedException {
        List<Pending> rest = pending;
        while (!rest.isEmpty()) {
            try {
                index.put(rest.stream().map(Pending::json).toList());
                written += rest.size();
                save(rest.getLast().through());
                return;
            } catch (RefusedException e) {
                if (!ROW_FAULTS.contains(e.code())) {
                    throw e;
                }
                if (rest.size() == 1) {
                    reject(rest.getFirst().place(), e.reason().replace(" (vectors[0])", ""));
                    return;
                }
                // The message is only a hint: a row is called bad once it has been refused by itself.
                var blamed = BLAMED_ROW.matcher(e.reason());
                int cut = Math.clamp(
                        blamed.find() ? Integer.parseInt(blamed.group(1)) : rest.size() / 2, 1, rest.size() - 1);
                send(rest.subList(0, cut));
                rest = rest.subList(cut, rest.size());
            }
        }
    }

    private void save(FilePosition settled) {
        checkpoint.save(
                job(),
                new JsonObject()
                        .put("rows", settled.rows())
                        .put("digest", settled.digest())
                        .put("written", written));
    }
}
