package dev.sheaf.api.oss;

import static dev.sheaf.api.security.PercentEncoding.encode;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.security.Digests;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The arithmetic of OSS Signature V4, for the server and for clients. */
public final class OssSignature {
    public static final String ALGORITHM = "OSS4-HMAC-SHA256";
    public static final String UNSIGNED_PAYLOAD = "UNSIGNED-PAYLOAD";

    static final String SCOPE_SUFFIX = "/oss/aliyun_v4_request";
    static final String DATE = "x-oss-date";
    static final String PAYLOAD_HASH = "x-oss-content-sha256";
    static final String SIGNATURE_PARAMETER = "x-oss-signature";

    /**
     * The parts of a request that a signature covers.
     *
     * @param accountId a client that does not know it may leave it empty
     * @param bucket empty for a request to the service itself
     * @param query decoded; a bare name has the value ""
     * @param headers all of them; those that the scheme does not sign are passed over
     * @param additionalHeaders lower-case names that are signed as well, in order
     */
    public record Request(
            String method,
            String region,
            String accountId,
            String bucket,
            Map<String, String> query,
            Iterable<Map.Entry<String, String>> headers,
            List<String> additionalHeaders) {}

    private OssSignature() {}

    /** Returns the Authorization header for a request that has {@code x-oss-date} set to this time. */
    public static String authorization(Request request, String time, String accessKeyId, String secret) {
        String day = time.substring(0, 8);
        String additional = request.additionalHeaders().isEmpty()
                ? ""
                : ",AdditionalHeaders=" + String.join(";", request.additionalHeaders());
        return ALGORITHM + " Credential=" + accessKeyId + "/" + day + "/" + request.region() + SCOPE_SUFFIX + additional
                + ",Signature=" + sign(request, time, signingKey(secret, day, request.region()), true);
    }

    static byte[] signingKey(String secret, String day, String region) {
        byte[] key = ("aliyun_v4" + secret).getBytes(UTF_8);
        for (String part : List.of(day, region, "oss", "aliyun_v4_request")) {
            key = Digests.hmacSha256(key, part.getBytes(UTF_8));
        }
        return key;
    }

    /** The SDKs disagree on whether a header with no value is signed. */
    static String sign(Request request, String time, byte[] signingKey, boolean withEmptyHeaders) {
        byte[] canonical = canonicalRequest(request, withEmptyHeaders).getBytes(UTF_8);
        String text = ALGORITHM + "\n" + time + "\n" + time.substring(0, 8) + "/" + request.region() + SCOPE_SUFFIX
                + "\n" + HexFormat.of().formatHex(Digests.sha256(canonical));
        return HexFormat.of().formatHex(Digests.hmacSha256(signingKey, text.getBytes(UTF_8)));
    }

    static String canonicalRequest(Request request, boolean withEmptyHeaders) {
        var text = new StringBuilder(384).append(request.method());
        text.append("\n/acs%3Aossvector%3A").append(encode(request.region())).append("%3A");
        text.append(request.bucket().isEmpty() ? "" : encode(request.accountId()));
        text.append("%3A").append(encode(request.bucket())).append("/\n");

        var query = new TreeMap<String, String>();
        request.query().forEach((name, value) -> query.put(encode(name), encode(value)));
        query.remove(SIGNATURE_PARAMETER);
        String separator = "";
        for (Map.Entry<String, String> parameter : query.entrySet()) {
            text.append(separator).append(parameter.getKey());
            if (!parameter.getValue().isEmpty()) {
                text.append('=').append(parameter.getValue());
            }
            separator = "&";
        }
        text.append('\n');

        SortedMap<String, String> headers = signedHeaders(request, withEmptyHeaders);
        headers.forEach(
                (name, value) -> text.append(name).append(':').append(value).append('\n'));
        text.append('\n').append(String.join(";", request.additionalHeaders())).append('\n');
        return text.append(headers.getOrDefault(PAYLOAD_HASH, UNSIGNED_PAYLOAD)).toString();
    }

    private static SortedMap<String, String> signedHeaders(Request request, boolean withEmptyHeaders) {
        var signed = new TreeMap<String, String>();
        for (Map.Entry<String, String> header : request.headers()) {
            String name = header.getKey().toLowerCase(Locale.ROOT);
            boolean isSigned = name.startsWith("x-oss-")
                    || name.equals("content-type")
                    || name.equals("content-md5")
                    || request.additionalHeaders().contains(name);
            if (isSigned && (withEmptyHeaders || !header.getValue().isBlank())) {
                signed.merge(name, header.getValue().trim(), (first, next) -> first + "," + next);
            }
        }
        return signed;
    }
}
