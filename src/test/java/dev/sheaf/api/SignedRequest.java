package dev.sheaf.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.oss.OssSignature;
import dev.sheaf.api.security.Digests;
import dev.sheaf.server.TestClient;
import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A request's credentials, as headers. The body that is then sent need not be the one that was signed. */
record SignedRequest(String authorization, Map<String, String> headers) {
    static final SignedRequest ANONYMOUS = new SignedRequest("", Map.of());

    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

    /** The target is {@code /}, {@code /bucket/} or {@code /bucket/?operation}. */
    static SignedRequest oss(String method, String target, String body, String keyId, String secret, Instant at) {
        URI uri = URI.create(target);
        String time = TIME.format(at);
        var headers =
                Map.of("x-oss-date", time, "content-md5", Base64.getEncoder().encodeToString(Digests.md5(bytes(body))));
        var request = new OssSignature.Request(
                method,
                "cn-hangzhou",
                TestClient.ACCOUNT_ID,
                uri.getPath().replace("/", ""),
                uri.getQuery() == null ? Map.of() : Map.of(uri.getQuery(), ""),
                headers.entrySet(),
                List.of());
        return new SignedRequest(OssSignature.authorization(request, time, keyId, secret), headers);
    }

    /** Signs as boto3 does, without stating the body's hash. The URL may have one query parameter. */
    static SignedRequest s3(String method, URI url, String body, String keyId, String secret, Instant at) {
        String time = TIME.format(at);
        String scope = time.substring(0, 8) + "/eu-west-1/s3vectors/aws4_request";
        String canonical = String.join(
                "\n",
                method,
                url.getRawPath().replace("%", "%25"),
                url.getRawQuery() == null ? "" : url.getRawQuery(),
                "host:" + url.getAuthority(),
                "x-amz-date:" + time,
                "",
                "host;x-amz-date",
                sha256(body));
        byte[] key = bytes("AWS4" + secret);
        for (String part : scope.split("/", -1)) {
            key = Digests.hmacSha256(key, bytes(part));
        }
        byte[] signature =
                Digests.hmacSha256(key, bytes(String.join("\n", "AWS4-HMAC-SHA256", time, scope, sha256(canonical))));
        return new SignedRequest(
                "AWS4-HMAC-SHA256 Credential=%s/%s, SignedHeaders=host;x-amz-date, Signature=%s"
                        .formatted(keyId, scope, HexFormat.of().formatHex(signature)),
                Map.of("x-amz-date", time));
    }

    TestClient.Response send(URI endpoint, String method, String target, String body) {
        String[] pairs = headers.entrySet().stream()
                .flatMap(header -> Stream.of(header.getKey(), header.getValue()))
                .toArray(String[]::new);
        return new TestClient(endpoint, authorization).send(method, target, body, pairs);
    }

    static String sha256(String text) {
        return HexFormat.of().formatHex(Digests.sha256(bytes(text)));
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
