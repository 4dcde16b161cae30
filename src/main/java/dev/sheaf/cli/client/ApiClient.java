package dev.sheaf.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpResponse;
import java.nio.channels.UnresolvedAddressException;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import javax.net.ssl.SSLException;

/** Calls the server, and retries what may succeed later. One thread uses it. */
public final class ApiClient implements AutoCloseable {
    private static final Set<Integer> RETRYABLE = Set.of(408, 429, 500, 502, 503, 504);
    private static final long FIRST_WAIT_MILLIS = 200;
    private static final long LONGEST_WAIT_MILLIS = 10_000;

    private final Connection connection;
    private final Transport transport;
    private final int retryTimes;
    private final Consumer<String> notes;
    private final Pacer pacer = new Pacer();
    private boolean everAnswered;

    ApiClient(Connection connection, Transport transport, int retryTimes, Consumer<String> notes) {
        this.connection = connection;
        this.transport = transport;
        this.retryTimes = retryTimes;
        this.notes = notes;
    }

    public void limitTo(double requestsPerSecond) {
        pacer.limitTo(requestsPerSecond);
    }

    /** Returns the body of a successful answer, and throws {@link CommandException} for any other. */
    public String call(Request request) throws InterruptedException {
        return send(request).body();
    }

    /** Like {@link #call}, for a caller that needs the headers too. */
    public HttpResponse<String> send(Request request) throws InterruptedException {
        byte[] body = request.body().getBytes(UTF_8);
        for (int retries = 0; ; retries++) {
            long waitMillis = backOffMillis(retries);
            pacer.awaitTurn();
            try {
                HttpResponse<String> response =
                        transport.send(SignedRequests.build(request, body, connection, Instant.now()));
                everAnswered = true;
                if (response.statusCode() / 100 == 2) {
                    pacer.accepted();
                    return response;
                }
                RefusedException refusal = response.headers()
                        .firstValue("x-amzn-errortype")
                        .map(code -> RefusedException.ofS3(response.statusCode(), code, response.body()))
                        .orElseGet(() -> RefusedException.of(response.statusCode(), response.body(), connection));
                if (retries == retryTimes || !RETRYABLE.contains(response.statusCode())) {
                    throw refusal;
                }
                waitMillis = Math.max(waitMillis, retryAfterMillis(response));
                if (response.statusCode() == 429) {
                    pacer.refused();
                } else {
                    announce(refusal, retries);
                }
            } catch (IOException e) {
                // A server that never answered is more likely a wrong address than one that is restarting.
                if (retries == retryTimes || (!everAnswered && (isConnectFailure(e) || e instanceof SSLException))) {
                    throw unreachable(e);
                }
                announce(unreachable(e), retries);
            }
            Thread.sleep(waitMillis);
        }
    }

    private void announce(CommandException failure, int retries) {
        notes.accept("Retry " + (retries + 1) + " of " + retryTimes + " after: " + failure.getMessage());
    }

    private static long backOffMillis(int retries) {
        long longest = Math.min(FIRST_WAIT_MILLIS << Math.min(retries, 16), LONGEST_WAIT_MILLIS);
        return ThreadLocalRandom.current().nextLong(longest / 2, longest + 1);
    }

    private static long retryAfterMillis(HttpResponse<String> response) {
        return response.headers()
                .firstValue("Retry-After")
                .filter(seconds -> seconds.matches("\\d{1,6}"))
                .map(seconds ->
                        Math.min(Duration.ofSeconds(Long.parseLong(seconds)).toMillis(), LONGEST_WAIT_MILLIS))
                .orElse(0L);
    }

    private static boolean isConnectFailure(IOException e) {
        return e instanceof ConnectException || e instanceof HttpConnectTimeoutException;
    }

    private CommandException unreachable(IOException e) {
        Throwable root = e;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String cause;
        if (root instanceof UnresolvedAddressException) {
            cause = "its host name is unknown. Check the endpoint";
        } else if (isConnectFailure(e)) {
            cause = "nothing accepts connections there. Start the server, or check the endpoint";
        } else if (e instanceof SSLException) {
            cause = "TLS failed (" + root.getMessage() + "). Use http:// for a server without TLS,"
                    + " and --ca-cert for a certificate of your own";
        } else {
            cause = String.valueOf(e.getMessage());
        }
        return new CommandException(ExitCode.UNAVAILABLE, "Cannot reach " + connection.endpoint() + ": " + cause + ".");
    }

    @Override
    public void close() {
        transport.close();
    }
}
