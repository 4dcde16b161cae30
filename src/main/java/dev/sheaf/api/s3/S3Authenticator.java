package dev.sheaf.api.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.security.Authenticator;
import dev.sheaf.api.security.SignatureTime;
import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Caller;
import dev.sheaf.error.Quote;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.Function;

/**
 * Finds out who sent an S3 Vectors request. The signature covers the body, so the key and the date are checked before
 * the body is read, and the signature too if the client states the body's hash; the rest waits for the body.
 */
record S3Authenticator(Authenticator authenticator, InstantSource clock, String defaultRegion) {
    private static final String BODY_HASH = "x-amz-content-sha256";

    /** @param confirm takes the body, and returns the caller or refuses the request */
    record Claim(boolean isAnonymous, String region, Function<byte[], Caller> confirm) {}

    Claim open(Exchange exchange, S3Address address) {
        String authorization = exchange.request().getHeader(HttpHeaders.AUTHORIZATION);
        if (authorization != null && !Authenticator.isBasic(authorization)) {
            return signed(exchange, address, authorization);
        }
        if (!address.values("X-Amz-Signature").isEmpty()) {
            throw SigV4.malformed("This API takes no presigned URLs. Sign with the Authorization header");
        }
        Caller caller = authenticator.caller(
                exchange, authorization == null ? null : authenticator.basic(exchange, authorization));
        return new Claim(authorization == null, defaultRegion, _ -> caller);
    }

    private Claim signed(Exchange exchange, S3Address address, String authorization) {
        MultiMap headers = exchange.request().headers();
        SigV4 signed = SigV4.parse(authorization, headers.get("x-amz-date"));
        AccessKey key = authenticator.key(signed.keyId());
        requireCurrent(signed.instant());
        String head = signed.canonicalHead(
                exchange.request().method().name(),
                address,
                name -> name.equals("host") ? List.of(exchange.host()) : headers.getAll(name));
        String statedHash = headers.get(BODY_HASH);
        if (statedHash != null) {
            if (statedHash.length() != 64) {
                throw SigV4.malformed(BODY_HASH + " must be the body's SHA-256 in hex: an unsigned body is refused");
            }
            verify(signed, key, head, statedHash);
            exchange.setKeyId(key.id());
        }
        return new Claim(false, signed.region(), body -> {
            String hash = SigV4.hash(body);
            if (statedHash == null) {
                verify(signed, key, head, hash);
            } else if (!statedHash.equals(hash)) {
                throw S3Errors.INVALID_SIGNATURE.because("The body does not have the hash that was signed in "
                        + BODY_HASH + ". It was changed on its way; send the request again.");
            }
            return authenticator.caller(exchange, key);
        });
    }

    private void requireCurrent(Instant signedAt) {
        Instant now = clock.instant().truncatedTo(ChronoUnit.SECONDS);
        if (Duration.between(signedAt, now).abs().compareTo(SignatureTime.MOST_SKEW) > 0) {
            throw S3Errors.INVALID_SIGNATURE.because(
                    (signedAt.isBefore(now) ? "Signature expired" : "Signature not yet current")
                            + ": it was made at " + signedAt + ", the server's time is " + now
                            + ", and they may differ by "
                            + SignatureTime.MOST_SKEW.toMinutes() + " minutes. Set the clock.");
        }
    }

    private static void verify(SigV4 signed, AccessKey key, String head, String bodyHash) {
        String expected = signed.expectedSignature(key.secret().reveal(), head, bodyHash);
        if (!MessageDigest.isEqual(expected.getBytes(UTF_8), signed.signature().getBytes(UTF_8))) {
            throw S3Errors.INVALID_SIGNATURE.because(
                    "The signature is not the one that key " + Quote.text(key.id())
                            + " gives for this request. Check the secret, and that no proxy changes the Host header or the body.");
        }
    }
}
