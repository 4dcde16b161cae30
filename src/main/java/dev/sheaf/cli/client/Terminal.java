package dev.sheaf.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** A command's surroundings. Results go to {@link #out} as UTF-8 whatever the locale, and messages to standard error. */
public final class Terminal {
    private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");

    private final Map<String, String> environment;
    private final InputStream in;
    private final OutputStream out;
    private final PrintStream err;
    private final boolean interactive;
    private int statusLength;

    /** The process's own. System.out is avoided because it hides a failed write. */
    Terminal() {
        this(
                System.getenv(),
                System.in,
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                isScreen(2));
    }

    Terminal(Map<String, String> environment, InputStream in, OutputStream out, OutputStream err, boolean interactive) {
        this.environment = environment;
        this.in = in;
        this.out = out;
        this.err = new PrintStream(err, true, UTF_8);
        this.interactive = interactive;
    }

    // Console speaks only of standard input and output, and an export often has one of those redirected.
    private static boolean isScreen(int descriptor) {
        try {
            String target = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return target.startsWith("/dev/pts/") || target.startsWith("/dev/tty");
        } catch (IOException _) {
            return Optional.ofNullable(System.console())
                    .map(Console::isTerminal)
                    .orElse(false);
        }
    }

    Map<String, String> environment() {
        return environment;
    }

    public InputStream in() {
        return in;
    }

    public OutputStream out() {
        return out;
    }

    /** True when a person is watching standard error, so that a line may be redrawn. */
    public boolean isInteractive() {
        return interactive;
    }

    /** True when results appear on the same screen as messages. */
    public boolean showsOutput() {
        return interactive && isScreen(1);
    }

    public void result(String text) throws IOException {
        out.write((text.endsWith("\n") ? text : text + "\n").getBytes(UTF_8));
        out.flush();
    }

    /** Prints one line. A server's words pass through here, so control characters are disarmed. */
    public synchronized void message(String text) {
        status("");
        err.print(CONTROL.matcher(text).replaceAll("\uFFFD") + "\n");
    }

    /** Replaces the unfinished last line. */
    public synchronized void status(String text) {
        if (statusLength > text.length()) {
            err.print("\r" + " ".repeat(statusLength));
        }
        if (statusLength > 0 || !text.isEmpty()) {
            err.print("\r" + text);
        }
        statusLength = text.length();
    }
}
