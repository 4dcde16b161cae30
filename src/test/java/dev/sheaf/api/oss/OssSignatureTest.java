package dev.sheaf.api.oss;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.security.Digests;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Signatures that the official SDKs made for key demo-key, secret demo-secret. */
class OssSignatureTest {
    private static final String ACCOUNT = "1234567890123456";
    private static final String BUCKET_HOST = "demo-bkt-1234567890123456.localhost:9000";
    private static final String TIME = "20260102T030405Z";
    private static final String EMPTY_MD5 = "1B2M2Y8AsgTpgAmY7PhCfg==";

    private final byte[] key = OssSignature.signingKey("demo-secret", "20260102", "cn-hangzhou");

    @Test
    void derivesTheSigningKey() {
        assertThat(HexFormat.of().formatHex(key))
                .isEqualTo("840e53161d4fc754c84eb6923eef8ffd9053b5b934b0583725f46f9b64301ed7");
    }

    @Test
    void signsAPostWithAMarker() {
        var headers = headers("Content-Type", "application/json", "Content-MD5", "zOPR5TqFiJfnbiU3tm2p5Q==");
        var request = request("POST", BUCKET_HOST, "/?getVectorIndex=", headers);
        assertSigned(
                request,
                "1509f13675b1356da6f97a67f7f608678e6daf6afca03eca2b6000f97dac4c2c",
                "839867b9636fc885c94bd1888ee575a9d25c43b369fa4006975b89e462891de3");
        assertThat(OssSignature.authorization(request, TIME, "demo-key", "demo-secret"))
                .isEqualTo("OSS4-HMAC-SHA256 Credential=demo-key/20260102/cn-hangzhou/oss/aliyun_v4_request,"
                        + "Signature=839867b9636fc885c94bd1888ee575a9d25c43b369fa4006975b89e462891de3");
    }

    @Test
    void signsAServiceRequestWithAnEncodedQueryAndAToken() {
        var headers = headers(
                "Content-Type",
                "application/octet-stream",
                "Content-MD5",
                EMPTY_MD5,
                "x-oss-security-token",
                "tok/en+1=");
        for (String space : List.of("%20", "+")) {
            assertSigned(
                    request("GET", "localhost:9000", "/?prefix=a" + space + "b%2F%C3%A9&marker=&max-keys=5", headers),
                    "e32163a0c9fb81131d44b10a5dacabd3cdda52582437b7f625fe429f76b0f542",
                    "6f3a038e9faa1a581f1846bde697c6ffc076e4956593baf33852f7dd6879a00d");
        }
    }

    @Test
    void signsAnAdditionalHeader() {
        assertSigned(
                request(
                        "GET",
                        BUCKET_HOST,
                        "/?bucketInfo=",
                        headers("Content-MD5", EMPTY_MD5, "Host", BUCKET_HOST),
                        "host"),
                "87a506ef0ca0885a59ce2b9c2d99ed9ca21ae835ec69aa3744bedf612d51af24",
                "bd11fb4c2a43e90a4990109eb8fcb67706cfcb987d36795c8fced60706187700");
    }

    @Test
    void signsAPresignedUrl() {
        String uri =
                "/?bucketInfo&x-oss-signature-version=OSS4-HMAC-SHA256&x-oss-date=20260102T030405Z&x-oss-expires=900"
                        + "&x-oss-credential=demo-key%2F20260102%2Fcn-hangzhou%2Foss%2Faliyun_v4_request&x-oss-signature=any";
        assertSigned(
                request("GET", BUCKET_HOST, uri, Map.of()),
                "417e291b92d83992b7839c2b84949fc9e5f439ac22d4089c62822204f48c3193",
                "4cf1c389640b302b4e0ff00d7a99c05609dc550a3db2addf8d2c52aae98189a7");
    }

    private void assertSigned(OssSignature.Request request, String hash, String signature) {
        String canonical = OssSignature.canonicalRequest(request, true);
        assertThat(HexFormat.of().formatHex(Digests.sha256(canonical.getBytes(UTF_8))))
                .as(canonical)
                .isEqualTo(hash);
        assertThat(OssSignature.sign(request, TIME, key, true)).isEqualTo(signature);
    }

    private static Map<String, String> headers(String... pairs) {
        var headers = new HashMap<>(
                Map.of("x-oss-date", TIME, "x-oss-content-sha256", "UNSIGNED-PAYLOAD", "User-Agent", "not signed"));
        for (int i = 0; i < pairs.length; i += 2) {
            headers.put(pairs[i], pairs[i + 1]);
        }
        return headers;
    }

    private static OssSignature.Request request(
            String method, String host, String uri, Map<String, String> headers, String... additional) {
        OssTarget target = OssTarget.parse(host, uri, ACCOUNT);
        return new OssSignature.Request(
                method,
                "cn-hangzhou",
                ACCOUNT,
                target.bucket(),
                target.parameters(),
                headers.entrySet(),
                List.of(additional));
    }
}
