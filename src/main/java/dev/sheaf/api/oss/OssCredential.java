package dev.sheaf.api.oss;

import static dev.sheaf.api.security.SignatureTime.MOST_SKEW;

import dev.sheaf.api.security.SignatureTime;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a signed request claims, from its Authorization header or its query. No message repeats any of it, since a
 * malformed one may hold a secret.
 *
 * @param time as signed: {@code 20260102T030405Z}
 * @param lifetime how long a presigned request is good for; null for the header form
 */
record OssCredential(
        String keyId,
        String region,
        String time,
        Instant instant,
        @Nullable Duration lifetime,
        List<String> additionalHeaders,
        String signature) {
    private static final long LONGEST_LIFETIME_SECONDS = 604_800;
    private static final int LONGEST_REGION = 64;
    private static final int MOST_ADDITIONAL_HEADERS = 32;

    static OssCredential fromHeader(String authorization, @Nullable String time) {
        if (!authorization.startsWith(OssSignature.ALGORITHM + " ")) {
            throw OssErrors.ACCESS_DENIED.because("The Authorization header has a scheme that this server does not take"
                    + " here. Use Signature V4 (" + OssSignature.ALGORITHM + ") or Basic.");
        }
        String credential = "";
        String additional = "";
        String signature = "";
        for (String part :
                authorization.substring(OssSignature.ALGORITHM.length() + 1).split(",", -1)) {
            int equals = part.indexOf('=');
            String value = part.substring(equals + 1).trim();
            switch (part.substring(0, Math.max(equals, 0)).trim()) {
                case "Credential" -> credential = value;
                case "AdditionalHeaders" -> additional = value;
                case "Signature" -> signature = value;
                default ->
                    throw malformed(
                            "The Authorization header may hold only Credential, AdditionalHeaders and Signature");
            }
        }
        return of(credential, time == null ? "" : time, null, additional, signature);
    }

    static OssCredential fromQuery(OssTarget target) {
        if (!target.parameter("x-oss-signature-version").equals(OssSignature.ALGORITHM)) {
            throw malformed("x-oss-signature-version must be " + OssSignature.ALGORITHM);
        }
        String expires = target.parameter("x-oss-expires");
        long seconds = expires.matches("[0-9]{1,9}") ? Long.parseLong(expires) : 0;
        if (seconds < 1 || seconds > LONGEST_LIFETIME_SECONDS) {
            throw malformed("x-oss-expires must be from 1 to " + LONGEST_LIFETIME_SECONDS + " seconds");
        }
        return of(
                target.parameter("x-oss-credential"),
                target.parameter(OssSignature.DATE),
                Duration.ofSeconds(seconds),
                target.parameter("x-oss-additional-headers"),
                target.parameter(OssSignature.SIGNATURE_PARAMETER));
    }

    private static OssCredential of(
            String credential, String time, @Nullable Duration lifetime, String additional, String signature) {
        String[] parts = credential.split("/", -1);
        if (parts.length != 5
                || !credential.endsWith(OssSignature.SCOPE_SUFFIX)
                || parts[2].length() > LONGEST_REGION) {
            throw malformed("The credential must read <key id>/<yyyyMMdd>/<region>" + OssSignature.SCOPE_SUFFIX);
        }
        Instant instant = SignatureTime.parse(time);
        if (instant == null) {
            throw malformed(OssSignature.DATE + " must be a UTC time such as 20260102T030405Z");
        }
        if (parts[1].length() != 8 || !time.startsWith(parts[1])) {
            throw malformed("The credential's day must be that of " + OssSignature.DATE);
        }
        if (signature.isEmpty()) {
            throw malformed("The signature is missing");
        }
        List<String> names = additional.isEmpty()
                ? List.of()
                : Arrays.stream(additional.toLowerCase(Locale.ROOT).split(";", MOST_ADDITIONAL_HEADERS + 1))
                        .sorted()
                        .toList();
        if (names.size() > MOST_ADDITIONAL_HEADERS) {
            throw malformed("It may name at most " + MOST_ADDITIONAL_HEADERS + " additional headers");
        }
        return new OssCredential(parts[0], parts[2], time, instant, lifetime, names, signature);
    }

    void requireCurrent(Instant now) {
        if (lifetime != null && now.isAfter(instant.plus(lifetime))) {
            throw OssErrors.ACCESS_DENIED.because(
                    "Request has expired: it was good until " + instant.plus(lifetime) + ". Sign a new URL.");
        }
        if (now.isBefore(instant.minus(MOST_SKEW)) || (lifetime == null && now.isAfter(instant.plus(MOST_SKEW)))) {
            throw OssErrors.TIME_TOO_SKEWED.because("The request was signed at " + instant
                    + ", but the server's time is " + Instant.ofEpochSecond(now.getEpochSecond())
                    + ", and they may differ by 15 minutes. Set the clock.");
        }
    }

    private static RuntimeException malformed(String rule) {
        return OssErrors.ACCESS_DENIED.because("The request's Signature V4 is malformed. " + rule + ".");
    }
}
