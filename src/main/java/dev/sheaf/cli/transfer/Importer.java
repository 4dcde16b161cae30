package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.input.VectorFile;
import dev.sheaf.cli.formats.output.RowEncoder;
import dev.sheaf.error.Quote;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Writes a file's rows to an index in file order, one batch at a time. So when it stops, for whatever reason, all rows
 * up to the checkpoint are settled, and writing a later one again does no harm.
 */
final class Importer {
    private static final int MOST_BATCH_CHARACTERS = 8 << 20;
    private static final int MOST_REPEAT_WARNINGS = 10;
    private static final Pattern BLAMED_ROW = Pattern.compile("vectors\\[(\\d{1,9})]");

    /** @param through where the file stands once this row is settled */
    private record Pending(String place, String key, String json, FilePosition through) {}

    private final ImportCommand command;
    private final Terminal terminal;
    private final Lookahead rows;
    private final RemoteIndex index;
    private final IndexSetup setup;
    private final BatchWriter writer;
    private final Checkpoint checkpoint;
    private final List<Pending> batch = new ArrayList<>();
    private final SeenKeys seen = new SeenKeys();
    private int batchCharacters;
    private FilePosition read = FilePosition.START;
    private long written;
    private long skipped;
    private long repeats;

    Importer(ImportCommand command, Terminal terminal, VectorFile rows, RemoteIndex index, Checkpoint checkpoint)
            throws IOException {
        this.command = command;
        this.terminal = terminal;
        this.rows = new Lookahead(rows);
        this.index = index;
        setup = new IndexSetup(command, terminal, index, rows.distance());
        writer = new BatchWriter(index, text -> command.connection.note(terminal, text));
        this.checkpoint = checkpoint;
    }

    ExitCode run() throws IOException, InterruptedException {
        setup.find();
        JsonObject saved = command.resume ? checkpoint.load(job()).orElse(null) : null;
        if (saved != null) {
            passSettledRows(saved);
        } else {
            checkpoint.delete();
        }
        try (var progress = new Progress(terminal, command.connection.isQuiet(), written, rows.fractionRead())) {
            importRows(progress);
        } catch (CommandException e) {
            throw checkpoint.explain(e, Progress.vectors(written - repeats) + " imported so far.");
        }
        checkpoint.delete();
        if (read.rows() == 0 && !setup.hasSavedSettings()) {
            throw command.badInput("it holds no vectors. Check that it was written whole.");
        }
        if (read.rows() == 0 && setup.isMissing()) {
            setup.create(List.of());
        }
        terminal.result(summary());
        return skipped == 0 ? ExitCode.OK : ExitCode.ROWS_SKIPPED;
    }

    private String summary() {
        return "Imported " + Progress.vectors(written - repeats) + " into " + index
                + (repeats == 0
                        ? ""
                        : "; " + Progress.counted(repeats, "more row") + " had the same key as a later one and "
                                + (repeats == 1 ? "was" : "were") + " replaced")
                + (skipped == 0 ? "" : "; skipped " + Progress.counted(skipped, "bad row"))
                + (seen.isFull()
                        ? "; only the first " + Quote.number(seen.count()) + " keys were checked for repeats."
                        : ".");
    }

    private String job() {
        String createdAt = setup.description().createdAt();
        return index + (createdAt.isEmpty() ? "" : ", created " + createdAt);
    }

    private void passSettledRows(JsonObject saved) throws IOException {
        var settled = new FilePosition(saved.getLong("rows", 0L), saved.getLong("digest", 0L));
        command.connection.note(terminal, "Resuming after " + Progress.counted(settled.rows(), "row") + ".");
        for (Row row; read.rows() < settled.rows() && (row = rows.next()) != null; ) {
            read = read.after(row);
            if (row instanceof Row.Good good) {
                seen.repeats(good.vector().key());
            }
        }
        if (!read.equals(settled)) {
            throw Checkpoint.cannotResume("the rows that were already imported have changed, or are read another way");
        }
        written = saved.getLong("written", 0L);
        repeats = saved.getLong("repeats", 0L);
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
        if (setup.isMissing()) {
            setup.create(rows.sampleFrom(row.vector()));
        }
        int expected = setup.description().settings().dimension();
        if (expected != 0 && dimension != expected) {
            rejectInOrder(
                    row.place(),
                    "the vector has dimension " + dimension + ", but the index has dimension " + expected
                            + ". Correct the row, or import into another index.");
            return;
        }
        String json = RowEncoder.json(row.vector());
        batch.add(new Pending(row.place(), row.vector().key(), json, read));
        batchCharacters += json.length();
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
        batchCharacters = 0;
    }

    /** The server refuses a batch whole. Splitting it finds the rows at fault and gets the others written. */
    private void send(List<Pending> pending) throws InterruptedException {
        List<Pending> rest = pending;
        while (!rest.isEmpty()) {
            // A request may name a key only once.
            var latest = new LinkedHashMap<String, Pending>();
            rest.forEach(row -> latest.put(row.key(), row));
            List<Pending> request = List.copyOf(latest.values());
            String refusal =
                    writer.put(request.stream().map(Pending::json).toList()).orElse(null);
            if (refusal == null) {
                settle(rest);
                return;
            }
            if (rest.size() == 1) {
                reject(rest.getFirst().place(), refusal.replace(" (vectors[0])", ""));
                return;
            }
            // The message is only a hint: a row is called bad once it has been refused by itself.
            var blamed = BLAMED_ROW.matcher(refusal);
            int suspect = blamed.find() ? Integer.parseInt(blamed.group(1)) : request.size();
            int cut = Math.clamp(
                    suspect < request.size() ? rest.indexOf(request.get(suspect)) : rest.size() / 2,
                    1,
                    rest.size() - 1);
            send(rest.subList(0, cut));
            rest = rest.subList(cut, rest.size());
        }
    }

    private void settle(List<Pending> accepted) {
        var places = new HashMap<String, String>();
        for (Pending row : accepted) {
            String earlier = places.put(row.key(), row.place());
            if ((seen.repeats(row.key()) || earlier != null) && ++repeats <= MOST_REPEAT_WARNINGS) {
                terminal.message(command.about(row.place() + ": the key " + Quote.text(row.key()) + " is also on "
                                + Objects.requireNonNullElse(earlier, "an earlier row") + ". The later row wins.")
                        + (repeats == 1 ? " To keep both, use --number-rows or another --key-field." : "")
                        + (repeats == MOST_REPEAT_WARNINGS ? " Further repeats are not listed." : ""));
            }
        }
        written += accepted.size();
        save(accepted.getLast().through());
    }

    private void save(FilePosition settled) {
        checkpoint.save(
                job(),
                new JsonObject()
                        .put("rows", settled.rows())
                        .put("digest", settled.digest())
                        .put("written", written)
                        .put("repeats", repeats));
    }
}
