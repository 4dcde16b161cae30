package dev.sheaf.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;

/** One HTTP exchange at a time, bounded in time and size. It follows no redirect, so a request goes only where told. */
final class Transport implements AutoCloseable {
    private static final long MOST_RESPONSE_BYTES = 512 << 20;

    private final HttpClient http;
    private final Duration requestTimeout;

    Transport(SSLContext tls, Duration connectTimeout, Duration requestTimeout) {
        this.requestTimeout = requestTimeout;
        http = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .followRedirects(HttpClient.Redirect.NEVER)
                .sslContext(tls)
                .connectTimeout(connectTimeout)
                .build();
    }

    HttpResponse<String> send(HttpRequest request) throws IOException, InterruptedException {
        // The request's own timeout would end when the headers arrive, and leave a stalled body waiting for ever.
        var answer = http.sendAsync(request, BodyHandlers.limiting(BodyHandlers.ofString(UTF_8), MOST_RESPONSE_BYTES));
        try {
            return answer.get(requestTimeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (TimeoutException _) {
            answer.cancel(true);
            throw new HttpTimeoutException("no answer within " + requestTimeout.toSeconds() + " s (--read-timeout)");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        }
    }

    @Override
    public void close() {
        http.shutdownNow();
    }
}
