package dev.sheaf.api.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.security.Digests;
import dev.sheaf.api.security.PercentEncoding;
import dev.sheaf.api.security.SignatureTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An AWS Signature Version 4 header, and the arithmetic that checks it. No message repeats any of the header, since a
 * malformed one may hold a secret.
 *
 * @param time as signed: {@code 20260102T030405Z}
 */
record SigV4(String keyId, String region, String time, Instant instant, List<String> signedHeaders, String signature) {
    static final String ALGORITHM = "AWS4-HMAC-SHA256";

    private static final String SERVICE = "s3vectors";
    private static final String TERMINATOR = "aws4_request";
    private static final int MOST_SIGNED_HEADERS = 64;
    private static final Pattern SPACES = Pattern.compile("[ \\t]+");
    private static final Pattern HEADER = Pattern.compile(ALGORITHM
            + " ++Credential=([^/]++)/([0-9]{8})/([-a-z0-9]{1,64}+)/([^/]++)/" + TERMINATOR
            + " *+, *+SignedHeaders=([^, ]++) *+, *+Signature=([0-9a-f]{64}) *+");

    static SigV4 parse(String authorization, @Nullable String time) {
        Matcher parts = HEADER.matcher(authorization);
        if (!parts.matches()) {
            throw malformed("The Authorization header must read '" + ALGORITHM + " Credential=<key id>/<yyyyMMdd>/"
                    + "<region>/s3vectors/aws4_request, SignedHeaders=<names>, Signature=<hex>', or be Basic");
        }
        if (!parts.group(4).equals(SERVICE)) {
            throw malformed("It is for another service. Use the SDK's client for " + SERVICE);
        }
        Instant instant = time == null ? null : SignatureTime.parse(time);
        if (time == null || instant == null || !time.startsWith(parts.group(2))) {
            throw malformed("x-amz-date must be a UTC time such as 20260102T030405Z, on the credential's day");
        }
        List<String> signedHeaders = List.of(parts.group(5).split(";", MOST_SIGNED_HEADERS + 1));
        if (signedHeaders.size() > MOST_SIGNED_HEADERS) {
            throw malformed("SignedHeaders may name at most " + MOST_SIGNED_HEADERS + " headers");
        }
        // A name given many times would multiply the text to be hashed.
        if (!signedHeaders.contains("host")
                || !signedHeaders.equals(
                        signedHeaders.stream().distinct().sorted().toList())) {
            throw malformed("SignedHeaders must include host, and be in order without repeats");
        }
        return new SigV4(parts.group(1), parts.group(3), time, instant, signedHeaders, parts.group(6));
    }

    /** Everything that is signed but the body's hash, which follows it. */
    String canonicalHead(String method, S3Address address, Function<String, List<String>> headerValues) {
        // Unlike plain S3, this service encodes the already encoded path again.
        String path = Arrays.stream(address.path().split("/", -1))
                .map(PercentEncoding::encode)
                .collect(Collectors.joining("/"));
        String query = address.query().stream()
                .map(pair -> Map.entry(PercentEncoding.encode(pair.getKey()), PercentEncoding.encode(pair.getValue())))
                .sorted(Map.Entry.<String, String>comparingByKey().thenComparing(Map.Entry.comparingByValue()))
                .map(pair -> pair.getKey() + "=" + pair.getValue())
                .collect(Collectors.joining("&"));
        var text = new StringBuilder(method + "\n" + path + "\n" + query + "\n");
        for (String name : signedHeaders) {
            String values = headerValues.apply(name).stream()
                    .map(value -> SPACES.matcher(value.trim()).replaceAll(" "))
                    .collect(Collectors.joining(","));
            text.append(name).append(':').append(values).append('\n');
        }
        return text.append('\n')
                .append(String.join(";", signedHeaders))
                .append('\n')
                .toString();
    }

    String expectedSignature(String secret, String canonicalHead, String bodyHash) {
        List<String> scope = List.of(time.substring(0, 8), region, SERVICE, TERMINATOR);
        byte[] key = ("AWS4" + secret).getBytes(UTF_8);
        for (String part : scope) {
            key = Digests.hmacSha256(key, part.getBytes(UTF_8));
        }
        String requestHash = hash((canonicalHead + bodyHash).getBytes(UTF_8));
        String text = String.join("\n", ALGORITHM, time, String.join("/", scope), requestHash);
        return HexFormat.of().formatHex(Digests.hmacSha256(key, text.getBytes(UTF_8)));
    }

    static String hash(byte[] bytes) {
        return HexFormat.of().formatHex(Digests.sha256(bytes));
    }

    static RuntimeException malformed(String rule) {
        return S3Errors.INCOMPLETE_SIGNATURE.because("The request's signature is malformed. " + rule + ".");
    }
}
