package dev.sheaf.cli.client;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Utf8;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The value of a flag that takes JSON: the text itself, file://PATH, or - for standard input. */
public record JsonArgument(String flag, String value) {
    private static final String FILE = "file://";
    private static final int MOST_CHARACTERS = 100 << 20;

    /** Returns the JSON of a flag that may have been left out. */
    public static @Nullable String optional(String flag, @Nullable String value, Terminal terminal) throws IOException {
        return value == null ? null : new JsonArgument(flag, value).json(terminal);
    }

    /** Returns the value as strict, compact JSON. */
    public String json(Terminal terminal) throws IOException {
        return compact(text(terminal));
    }

    /** Returns the value as it was written, once it is known to be JSON. */
    public String asWritten(Terminal terminal) throws IOException {
        String text = text(terminal);
        compact(text);
        return text;
    }

    private String compact(String text) throws IOException {
        try {
            return Utf8.requireWellFormed(Json.compact(text));
        } catch (JsonProcessingException e) {
            String line =
                    e.getLocation() == null ? "" : "line " + e.getLocation().getLineNr() + ": ";
            throw invalid(
                    isInline()
                            ? Json.explain(e) + " Put inline JSON in single quotes, or name a file as file://PATH."
                            : line + Json.explain(e));
        } catch (BadFileException | SheafException e) {
            throw invalid(String.valueOf(e.getMessage()));
        }
    }

    private boolean isInline() {
        return !value.startsWith(FILE) && !value.equals("-");
    }

    private String text(Terminal terminal) throws IOException {
        if (isInline()) {
            return value;
        }
        try (InputStream in =
                value.equals("-") ? terminal.in() : Files.newInputStream(Path.of(value.substring(FILE.length())))) {
            var reader = new TextInput(in, null, "Save the file as UTF-8.");
            var text = new StringBuilder();
            var chunk = new char[1 << 16];
            for (int count = reader.read(chunk); count >= 0; count = reader.read(chunk)) {
                if (text.append(chunk, 0, count).length() > MOST_CHARACTERS) {
                    throw invalid("it is too large for one request. Load it with sheaf import.");
                }
            }
            return text.toString();
        } catch (BadFileException e) {
            throw invalid(String.valueOf(e.getMessage()));
        }
    }

    private CommandException invalid(String cause) {
        return new CommandException(ExitCode.INVALID_INPUT, flag + " " + Quote.text(value) + ": " + cause);
    }
}
