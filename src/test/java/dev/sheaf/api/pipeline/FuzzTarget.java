package dev.sheaf.api.pipeline;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.admission.RequestMemory;
import dev.sheaf.api.operations.ApiContext;
import dev.sheaf.api.operations.ApiOptions;
import dev.sheaf.api.operations.PageTokens;
import dev.sheaf.api.oss.OssDialect;
import dev.sheaf.api.s3.S3Dialect;
import dev.sheaf.api.security.Authenticator;
import dev.sheaf.api.security.Authorizer;
import dev.sheaf.auth.AccessControl;
import dev.sheaf.catalog.Limits;
import dev.sheaf.index.Query;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.json.JsonObject;
import io.vertx.core.net.SocketAddress;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;

/**
 * Sends arbitrary bytes through both real dialects to the demo index, with no socket in between. It throws if the answer
 * would be a 5xx or is not JSON. Writes are checked but not made, so an input always means the same.
 */
public final class FuzzTarget implements AutoCloseable {
    static final List<String> PARSERS = List.of("body", "filter", "token", "authorization");

    private static final String OWNER = TestClient.basic(TestClient.KEY_ID, TestClient.SECRET);
    private static final String INDEX = "{\"vectorBucketName\":\"demo\",\"indexName\":\"colors\",";

    private static FuzzTarget running;
    private static String runningParser;

    private final TestServer server;
    private final Dialect oss;
    private final Dialect s3;
    private final RequestMemory memory = new RequestMemory(256 << 20);

    FuzzTarget(Path data) {
        server = TestServer.start(data, "demo=true");
        // The time in the seeds' signatures, so that they get past the clock check.
        InstantSource clock = InstantSource.fixed(Instant.parse("2026-01-02T03:04:05Z"));
        var access = new AccessControl(server.keys().owner(), clock);
        var authenticator = new Authenticator(server.keys(), Authenticator.BasicAuth.SECURE);
        var options = new ApiOptions(Limits.OSS, 100 << 20, Query.DEFAULT_RECALL);
        var context = new ApiContext(
                server.catalog(), authenticator, new Authorizer(access, server.catalog()), options, null);
        oss = new OssDialect(context, "cn-hangzhou", clock);
        s3 = new S3Dialect(context, "us-east-1", clock);
    }

    /** Jazzer calls this once, with the parser's name and a data folder. */
    public static void fuzzerInitialize(String[] args) {
        runningParser = args[0];
        running = new FuzzTarget(Path.of(args[1]));
    }

    public static void fuzzerTestOneInput(byte[] input) {
        var _ = running.accept(runningParser, input);
    }

    /** Returns the status of the answer. The first line of a body is its request's target. */
    int accept(String parser, byte[] input) {
        String text = new String(input, ISO_8859_1);
        String[] lines = Arrays.copyOf(text.split("\n", parser.equals("body") ? 2 : 4), 4);
        Arrays.setAll(lines, i -> lines[i] == null ? "" : lines[i]);
        return switch (parser) {
            case "body" -> post(lines[0], lines[1]);
            case "filter" ->
                post(
                        "/demo/?queryVectors",
                        INDEX + "\"topK\":3,\"queryVector\":{\"float32\":[1,2,3]},\"filter\":" + text + "}");
            case "token" -> {
                // A checksum stops nearly all made-up tokens, so also try a true token for a made-up key.
                post("/ListVectors", INDEX + "\"nextToken\":\"" + PageTokens.after(new String(input, UTF_8)) + "\"}");
                yield post("/demo/?listVectors", INDEX + "\"maxResults\":3,\"nextToken\":\"" + lines[0] + "\"}");
            }
            case "authorization" -> {
                MultiMap headers = MultiMap.caseInsensitiveMultiMap().add("Host", fieldValue(lines[3]));
                headers.add("x-oss-date", fieldValue(lines[2])).add("x-amz-date", fieldValue(lines[2]));
                if (!lines[1].isEmpty()) {
                    headers.add("Authorization", fieldValue(lines[1]));
                }
                yield answer(lines[0], headers, new byte[0]);
            }
            default -> throw new IllegalArgumentException("The parsers are " + PARSERS);
        };
    }

    /** Netty lets no control character into a header. */
    private static String fieldValue(String text) {
        return text.replaceAll("\\p{Cntrl}", "").strip();
    }

    private int post(String target, String body) {
        MultiMap headers = MultiMap.caseInsensitiveMultiMap().add("Host", "x").add("Authorization", OWNER);
        return answer(target, headers, body.getBytes(ISO_8859_1));
    }

    private int answer(String target, MultiMap headers, byte[] body) {
        HttpServerRequest request = request(target, headers, "127.0.0.1", false);
        var exchange = new Exchange(request, s3.claims(request) ? s3 : oss, memory);
        Reply reply;
        try {
            reply = switch (exchange.dialect().open(exchange).handle().apply(body)) {
                case Reply done -> done;
                case Task.Read read -> read.work().get();
                case Task.Write _, Task.ThrottledWrite _ -> Reply.OK;
            };
        } catch (RuntimeException e) {
            reply = ErrorReplies.reply(exchange, e);
            if (reply.status() >= 500) {
                throw e;
            }
        } finally {
            exchange.share().set(0);
        }
        if (reply.body() != null) {
            var _ = new JsonObject(reply.body());
        }
        return reply.status();
    }

    public static HttpServerRequest request(String target, MultiMap headers, String peer, boolean tls) {
        String[] parts = target.split("\\?", 2);
        return (HttpServerRequest) Proxy.newProxyInstance(
                FuzzTarget.class.getClassLoader(),
                new Class<?>[] {HttpServerRequest.class},
                (_, method, args) -> switch (method.getName()) {
                    case "method" -> HttpMethod.POST;
                    case "uri" -> target;
                    case "path" -> parts[0];
                    case "query" -> parts.length > 1 ? parts[1] : null;
                    case "headers" -> headers;
                    case "getHeader" -> headers.get((CharSequence) args[0]);
                    case "isSSL" -> tls;
                    case "remoteAddress" -> SocketAddress.inetSocketAddress(1, peer);
                    default -> throw new UnsupportedOperationException(method.getName());
                });
    }

    @Override
    public void close() {
        server.close();
    }
}
