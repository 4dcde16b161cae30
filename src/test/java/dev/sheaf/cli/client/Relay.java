package dev.sheaf.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.sheaf.server.TestClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToIntFunction;

/** Stands between a command and a real server, to record its requests and to fail the ones that a test chooses. */
public final class Relay implements AutoCloseable {
    public static final int PASS = 0;
    public static final int HANG_UP = -1;

    /** A request; its number counts those for the same operation, from 1. */
    public record Seen(String operation, int number, String authorization, String body) {}

    private final HttpServer http;
    private final List<Seen> seen = new CopyOnWriteArrayList<>();
    private volatile ToIntFunction<Seen> fate = _ -> PASS;

    public Relay(URI server) throws IOException {
        http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        http.createContext("/", exchange -> {
            try (exchange) {
                handle(exchange, new TestClient(server, ""));
            }
        });
        http.start();
    }

    /** Forgets past requests. For each new one, fate gives {@link #PASS}, {@link #HANG_UP} or a status to answer with. */
    public void decide(ToIntFunction<Seen> fate) {
        seen.clear();
        this.fate = fate;
    }

    public URI endpoint() {
        return URI.create("http://127.0.0.1:" + http.getAddress().getPort());
    }

    public List<Seen> seen(String operation) {
        return seen.stream().filter(each -> each.operation().equals(operation)).toList();
    }

    private void handle(HttpExchange exchange, TestClient server) throws IOException {
        String operation = String.valueOf(exchange.getRequestURI().getQuery());
        var request = new Seen(
                operation,
                seen(operation).size() + 1,
                exchange.getRequestHeaders().getFirst("Authorization"),
                new String(exchange.getRequestBody().readAllBytes(), UTF_8));
        seen.add(request);
        int status = fate.applyAsInt(request);
        String body = "{\"Error\":{\"Code\":\"Injected\",\"Message\":\"Red \\u001b[31m alert.\"}}";
        if (status == HANG_UP) {
            return;
        }
        if (status == PASS) {
            var headers = new ArrayList<String>();
            exchange.getRequestHeaders().forEach((name, values) -> {
                if (name.matches("(?i)x-oss-.*|content-(type|md5)|authorization")) {
                    headers.addAll(List.of(name, values.getFirst()));
                }
            });
            var answer = server.send(
                    exchange.getRequestMethod(),
                    exchange.getRequestURI().toString(),
                    request.body(),
                    headers.toArray(String[]::new));
            status = answer.status();
            body = answer.body();
        }
        byte[] bytes = body.getBytes(UTF_8);
        exchange.sendResponseHeaders(status, bytes.length == 0 ? -1 : bytes.length);
        exchange.getResponseBody().write(bytes);
    }

    @Override
    public void close() {
        http.stop(0);
    }
}
