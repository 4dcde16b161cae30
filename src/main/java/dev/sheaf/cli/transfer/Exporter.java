package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ConnectionOptions;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.cli.formats.Sidecar;
import dev.sheaf.cli.formats.output.FileEncoder;
import dev.sheaf.cli.formats.output.RowEncoder;
import dev.sheaf.cli.transfer.RemoteIndex.Description;
import dev.sheaf.segment.VectorRecord;
import io.vertx.core.json.JsonObject;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Lists an index page by page into a file or a pipe. */
final class Exporter {
    private interface PageEnd {
        void reached() throws IOException;
    }

    private final RemoteIndex index;
    private final FileEncoder encoder;
    private final @Nullable String filter;
    private final Terminal terminal;
    private final ConnectionOptions options;
    private final Description description;
    private int dimension;
    private long rows;
    private String token = "";

    Exporter(
            RemoteIndex index,
            FileEncoder encoder,
            @Nullable String filter,
            Terminal terminal,
            ConnectionOptions options)
            throws InterruptedException {
        this.index = index;
        this.encoder = encoder;
        this.filter = filter;
        this.terminal = terminal;
        this.options = options;
        description = index.describe();
        dimension = description.settings().dimension();
    }

    /** Is {@link IndexSettings#UNKNOWN} for a key that may list the index but not describe it. */
    IndexSettings settings() {
        return description.settings();
    }

    /** Returns the number of vectors written. */
    long toPipe(OutputStream pipe) throws IOException, InterruptedException {
        var out = new BufferedOutputStream(pipe, 1 << 16);
        out.write(encoder.header(0, dimension));
        // A bar would be drawn through the rows when both go to the screen.
        writeRows(out, OutputStream.nullOutputStream(), terminal.showsOutput(), out::flush);
        out.flush();
        return rows;
    }

    /** Returns the number of vectors written. The file gets its name only once it is whole. */
    long toFile(Path file, Checkpoint checkpoint, boolean resume) throws IOException, InterruptedException {
        String job = index + ", created " + description.createdAt() + ", as " + encoder
                + (filter == null ? "" : ", where " + filter);
        JsonObject saved = resume ? checkpoint.load(job).orElse(null) : null;
        if (saved == null) {
            saved = new JsonObject();
        } else {
            rows = saved.getLong("rows", 0L);
            token = saved.getString("nextToken", "");
            dimension = saved.getInteger("dimension", dimension);
            options.note(terminal, "Resuming after " + Progress.vectors(rows) + ".");
        }
        try (var main = new PartialFile(file, saved.getLong("bytes", 0L));
                var keys = encoder.format().isMatrix()
                        ? new PartialFile(Sidecar.KEYS.beside(file), saved.getLong("keyBytes", 0L))
                        : null) {
            if (saved.isEmpty()) {
                checkpoint.delete();
                main.out().write(encoder.header(0, dimension));
            } else {
                encoder.resume(main.channel());
            }
            try {
                writeRows(
                        main.out(),
                        keys == null ? OutputStream.nullOutputStream() : keys.out(),
                        false,
                        () -> checkpoint.save(job, position(main, keys)));
            } catch (CommandException e) {
                throw checkpoint.explain(e, Progress.vectors(rows) + " exported so far.");
            } catch (IOException e) {
                throw checkpoint.explain(CommandException.of(e), "The export is not complete.");
            }
            main.replaceStart(encoder.header(rows, dimension));
            if (keys != null) {
                keys.publish();
            }
            main.publish();
        }
        checkpoint.delete();
        return rows;
    }

    private JsonObject position(PartialFile main, @Nullable PartialFile keys) throws IOException {
        return new JsonObject()
                .put("rows", rows)
                .put("nextToken", token)
                .put("dimension", dimension)
                .put("bytes", main.sync())
                .put("keyBytes", keys == null ? 0 : keys.sync());
    }

    private void writeRows(OutputStream out, OutputStream keys, boolean hideBar, PageEnd pageEnd)
            throws IOException, InterruptedException {
        try (var progress = new Progress(terminal, hideBar || options.isQuiet(), rows, fractionDone())) {
            do {
                RemoteIndex.Page page = index.list(token, filter);
                out.write(encoder.page(page.vectors(), rows));
                for (VectorRecord vector : page.vectors()) {
                    dimension = vector.data().length;
                    if (encoder.format().isMatrix()) {
                        keys.write(RowEncoder.keyLine(vector));
                    }
                    rows++;
                }
                token = page.nextToken();
                if (!token.isEmpty()) {
                    pageEnd.reached();
                    progress.update(rows, fractionDone());
                }
            } while (!token.isEmpty());
        }
        out.write(encoder.footer());
    }

    private OptionalDouble fractionDone() {
        long total = filter == null ? description.count().orElse(0) : 0;
        return total == 0 ? OptionalDouble.empty() : OptionalDouble.of((double) rows / total);
    }
}
