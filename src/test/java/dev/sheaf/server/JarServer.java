package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code target/sheaf.jar} as a process of its own, on a free port, for {@code *IT} classes. */
public final class JarServer implements AutoCloseable {
    public static final Path JAR = Path.of("target", "sheaf.jar").toAbsolutePath();

    private static final Pattern LISTENING = Pattern.compile("Listening on (https?://[^ ,]+)");

    private final Process process;
    private final List<String> lines = new ArrayList<>();
    private final CompletableFuture<URI> endpoint = new CompletableFuture<>();
    private final Thread reader;

    private JarServer(Process process) {
        this.process = process;
        this.reader = Thread.ofPlatform().daemon().start(this::readOutput);
    }

    /** Prepares {@code java <options> -jar sheaf.jar <arguments>}, with the owner of {@link TestClient} and port 0. */
    public static ProcessBuilder command(List<String> jvmOptions, String... arguments) {
        var command = new ArrayList<String>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(jvmOptions);
        command.addAll(List.of("-jar", JAR.toString()));
        command.addAll(List.of(arguments));
        var builder = new ProcessBuilder(command);
        builder.environment().keySet().removeIf(name -> name.startsWith("SHEAF_") || name.startsWith("OSS_"));
        builder.environment().putAll(TestServer.ENVIRONMENT);
        return builder;
    }

    public static JarServer start(Path dataFolder, String... flags) {
        return start(List.of(), dataFolder, flags);
    }

    public static JarServer start(List<String> jvmOptions, Path dataFolder, String... flags) {
        ProcessBuilder builder = command(jvmOptions, "serve", "--data", dataFolder.toString());
        builder.command().addAll(List.of(flags));
        return start(builder);
    }

    /** Returns once the server listens. If it exits first, fails with what it printed. */
    public static JarServer start(ProcessBuilder builder) {
        JarServer server;
        try {
            server = new JarServer(builder.redirectErrorStream(true).start());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        try {
            server.endpoint.orTimeout(2, TimeUnit.MINUTES).join();
            return server;
        } catch (CompletionException e) {
            server.kill();
            throw new IllegalStateException("The server did not start:\n" + server.output(), e);
        }
    }

    private void readOutput() {
        try (BufferedReader in = process.inputReader(StandardCharsets.UTF_8)) {
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                synchronized (lines) {
                    lines.add(line);
                }
                Matcher listening = LISTENING.matcher(line);
                if (listening.find()) {
                    endpoint.complete(URI.create(listening.group(1)));
                }
            }
            endpoint.completeExceptionally(new IOException("It exited."));
        } catch (IOException e) {
            endpoint.completeExceptionally(e);
        }
    }

    public URI endpoint() {
        return endpoint.join();
    }

    public TestClient client() {
        return TestClient.owner(endpoint());
    }

    public Process process() {
        return process;
    }

    /** Standard output and standard error so far; all of it once the server has stopped. */
    public String output() {
        synchronized (lines) {
            return String.join("\n", lines);
        }
    }

    /** Sends SIGTERM, and returns the exit status. */
    public int stop() {
        process.toHandle().destroy();
        return awaitExit();
    }

    /** Sends SIGKILL, and waits until the process is gone. */
    public void kill() {
        process.toHandle().destroyForcibly();
        awaitExit();
    }

    /** By name, such as STOP. */
    public void signal(String name) {
        run("sh", "-c", "kill -" + name + " " + process.pid());
    }

    /** Runs a short command, which must succeed. */
    public static void run(String... command) {
        try {
            assertThat(new ProcessBuilder(command).start().onExit().join().exitValue())
                    .as(String.join(" ", command))
                    .isZero();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public int awaitExit() {
        try {
            if (!process.waitFor(1, TimeUnit.MINUTES)) {
                process.destroyForcibly();
                throw new IllegalStateException("The server did not exit:\n" + output());
            }
            reader.join();
            return process.exitValue();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        kill();
    }
}
