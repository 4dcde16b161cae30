package dev.sheaf.bench.gatling;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.gatling.http.client.Request;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs as the official SDKs do. A request's query must be just the name of its operation. */
record SignatureV4(String account, String bucket, String keyId, String secret) {
    private static final String ALGORITHM = "OSS4-HMAC-SHA256";
    private static final String REGION = "cn-hangzhou";
    private static final String PAYLOAD = "UNSIGNED-PAYLOAD";
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

    Request sign(Request request) {
        try {
            addHeaders(request, TIME.format(Instant.now()));
            return request;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has MD5 and SHA-256.", e);
        }
    }

    private void addHeaders(Request request, String time) throws GeneralSecurityException {
        byte[] md5 = MessageDigest.getInstance("MD5").digest(request.getBody().getBytes());
        var headers = new TreeMap<>(Map.of(
                "content-md5",
                Base64.getEncoder().encodeToString(md5),
                "content-type",
                "application/json",
                "x-oss-content-sha256",
                PAYLOAD,
                "x-oss-date",
                time));
        var headerLines = new StringBuilder();
        headers.forEach((name, value) -> {
            request.getHeaders().set(name, value);
            headerLines.append(name).append(':').append(value).append('\n');
        });

        String resource = URLEncoder.encode(String.join(":", "acs:ossvector", REGION, account, bucket), UTF_8);
        String canonical = String.join(
                "\n",
                request.getMethod().name(),
                "/" + resource + "/",
                request.getUri().getQuery(),
                headerLines,
                "",
                PAYLOAD);
        List<String> scopeParts = List.of(time.substring(0, 8), REGION, "oss", "aliyun_v4_request");
        byte[] key = ("aliyun_v4" + secret).getBytes(UTF_8);
        for (String part : scopeParts) {
            key = hmac(key, part);
        }
        String scope = String.join("/", scopeParts);
        String hash =
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(canonical.getBytes(UTF_8)));
        String signature = HexFormat.of().formatHex(hmac(key, String.join("\n", ALGORITHM, time, scope, hash)));
        request.getHeaders()
                .set("authorization", ALGORITHM + " Credential=" + keyId + "/" + scope + ",Signature=" + signature);
    }

    private static byte[] hmac(byte[] key, String text) throws GeneralSecurityException {
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(key, "HmacSHA256"));
        return mac.doFinal(text.getBytes(UTF_8));
    }
}
