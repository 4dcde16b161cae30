package dev.sheaf.cli.client;

import static dev.sheaf.api.security.PercentEncoding.encode;
import static java.util.stream.Collectors.joining;

import dev.sheaf.api.oss.OssSignature;
import dev.sheaf.api.s3.S3Signer;
import dev.sheaf.api.security.Digests;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Addresses a request by path and signs it. The signature covers the body through Content-MD5. */
final class SignedRequests {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

    private SignedRequests() {}

    static HttpRequest build(Request request, byte[] body, Connection connection, Instant now) {
        String time = TIME.format(now);
        if (!request.s3Operation().isEmpty()) {
            return buildS3(URI.create(connection.endpoint() + "/" + request.s3Operation()), body, connection, time);
        }
        Map<String, String> headers = Map.of(
                "Content-Type",
                "application/json",
                "Content-MD5",
                Base64.getEncoder().encodeToString(Digests.md5(body)),
                "x-oss-content-sha256",
                OssSignature.UNSIGNED_PAYLOAD,
                "x-oss-date",
                time,
                "User-Agent",
                "sheaf");
        var http = HttpRequest.newBuilder(URI.create(connection.endpoint() + target(request)))
                .method(request.method(), HttpRequest.BodyPublishers.ofByteArray(body));
        headers.forEach(http::header);
        Connection.Key key = connection.key();
        if (key != null) {
            var signed = new OssSignature.Request(
                    request.method(),
                    connection.region(),
                    connection.accountId(),
                    request.bucket(),
                    request.query(),
                    headers.entrySet(),
                    List.of());
            http.header(
                    "Authorization",
                    OssSignature.authorization(
                            signed, time, key.id(), key.secret().reveal()));
        }
        return http.build();
    }

    private static HttpRequest buildS3(URI target, byte[] body, Connection connection, String time) {
        var http = HttpRequest.newBuilder(target)
                .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                .headers("Content-Type", "application/json", "x-amz-date", time, "User-Agent", "sheaf");
        Connection.Key key = connection.key();
        if (key != null) {
            // As the HTTP client writes the Host header.
            int usualPort = target.getScheme().equals("https") ? 443 : 80;
            String host = target.getHost()
                    + (target.getPort() < 0 || target.getPort() == usualPort ? "" : ":" + target.getPort());
            var signer = new S3Signer(key.id(), key.secret(), connection.region());
            http.header("Authorization", signer.authorization(host, target.getRawPath(), time, body));
        }
        return http.build();
    }

    private static String target(Request request) {
        String query = request.query().entrySet().stream()
                .map(field -> field.getKey() + (field.getValue().isEmpty() ? "" : "=" + encode(field.getValue())))
                .collect(joining("&"));
        return (request.bucket().isEmpty() ? "/" : "/" + request.bucket() + "/") + (query.isEmpty() ? "" : "?" + query);
    }
}
