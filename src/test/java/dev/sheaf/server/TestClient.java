package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;

/** Sends OSS requests by path, with Basic credentials. In JSON text, a single quote stands for a double one. */
public record TestClient(URI endpoint, String authorization) {
    public static final String KEY_ID = "test-key";
    public static final String SECRET = "test-secret";
    public static final String ACCOUNT_ID = "1234567890123456";

    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public record Response(int status, HttpHeaders headers, String body) {
        public JsonObject json() {
            return new JsonObject(body);
        }

        public String header(String name) {
            return headers.firstValue(name).orElse(null);
        }

        public String code() {
            return json().getJsonObject("Error").getString("Code");
        }

        public String message() {
            return json().getJsonObject("Error").getString("Message");
        }

        /** Fails the test unless the request succeeded. */
        public Response ok() {
            assertThat(status).as(body).isBetween(200, 204);
            return this;
        }

        /** Fails the test unless the request got this error, with all these words in its message. */
        public Response refused(int expectedStatus, String expectedCode, String... words) {
            assertThat(status).as(body).isEqualTo(expectedStatus);
            assertThat(code()).as(body).isEqualTo(expectedCode);
            for (String word : words) {
                assertThat(message()).contains(word);
            }
            return this;
        }
    }

    public static TestClient owner(URI endpoint) {
        return new TestClient(endpoint, basic(KEY_ID, SECRET));
    }

    public static String basic(String keyId, String secret) {
        return "Basic " + Base64.getEncoder().encodeToString((keyId + ":" + secret).getBytes(UTF_8));
    }

    public TestClient as(String keyId, String secret) {
        return new TestClient(endpoint, basic(keyId, secret));
    }

    public TestClient anonymous() {
        return new TestClient(endpoint, "");
    }

    /** Scrapes the metrics, and adds up the series whose name and labels start with this text. */
    public double metric(String start) {
        return send("GET", "/-/metrics", "")
                .ok()
                .body()
                .lines()
                .filter(line -> line.startsWith(start))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    public void createBucket(String bucket) {
        send("PUT", "/" + bucket + "/", "").ok();
    }

    public void createIndex(String bucket, String index, int dimension, String metric) {
        String body = "{'indexName':'%s','dimension':%d,'distanceMetric':'%s'}".formatted(index, dimension, metric);
        call(bucket, "putVectorIndex", body).ok();
    }

    public Response call(String bucket, String operation, String json) {
        return send("POST", "/" + bucket + "/?" + operation, json.replace('\'', '"'));
    }

    public Response call(String bucket, String operation, JsonObject json) {
        return send("POST", "/" + bucket + "/?" + operation, json.encode());
    }

    /** Sends the body as it is. Headers come as name, value, name, value. */
    public Response send(String method, String target, String body, String... headers) {
        return send(method, target, HttpRequest.BodyPublishers.ofString(body), headers);
    }

    public Response send(String method, String target, HttpRequest.BodyPublisher body, String... headers) {
        var request = HttpRequest.newBuilder(URI.create(endpoint + target))
                .timeout(Duration.ofMinutes(2))
                .method(method, body);
        if (!authorization.isEmpty()) {
            request.header("Authorization", authorization);
        }
        if (headers.length > 0) {
            request.headers(headers);
        }
        try {
            HttpResponse<String> response = HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
            return new Response(response.statusCode(), response.headers(), response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
