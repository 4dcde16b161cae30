package dev.sheaf.api.oss;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.security.Authenticator;
import dev.sheaf.api.security.Digests;
import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Caller;
import dev.sheaf.error.Quote;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpHeaders;
import java.security.MessageDigest;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Finds out who sent an OSS request, from its headers alone, and later that its body is the one they sent. */
final class OssAuthenticator {
    private static final CharSequence DATE = HttpHeaders.createOptimized(OssSignature.DATE);
    private static final CharSequence PAYLOAD_HASH = HttpHeaders.createOptimized(OssSignature.PAYLOAD_HASH);

    /** The caller, and the region that it believes the server is in. */
    record Identity(Caller caller, String region) {}

    private static final class SigningKey {
        final AccessKey key;
        final String day;
        final String region;
        final byte[] bytes;

        SigningKey(AccessKey key, String day, String region) {
            this.key = key;
            this.day = day;
            this.region = region;
            this.bytes = OssSignature.signingKey(key.secret().reveal(), day, region);
        }

        boolean suits(AccessKey other, OssCredential credential) {
            return key.equals(other) && credential.time().startsWith(day) && region.equals(credential.region());
        }
    }

    private final Authenticator authenticator;
    private final InstantSource clock;
    private final String defaultRegion;
    private final Map<String, SigningKey> lastSigningKeys = new ConcurrentHashMap<>();

    OssAuthenticator(Authenticator authenticator, InstantSource clock, String defaultRegion) {
        this.authenticator = authenticator;
        this.clock = clock;
        this.defaultRegion = defaultRegion;
    }

    Identity identify(Exchange exchange, OssTarget target) {
        MultiMap headers = exchange.request().headers();
        String authorization = headers.get(HttpHeaders.AUTHORIZATION);
        if (authorization != null && Authenticator.isBasic(authorization)) {
            return new Identity(
                    authenticator.caller(exchange, authenticator.basic(exchange, authorization)), defaultRegion);
        }
        if (authorization == null && !target.parameters().containsKey(OssSignature.SIGNATURE_PARAMETER)) {
            return new Identity(authenticator.caller(exchange, null), defaultRegion);
        }
        OssCredential credential = authorization == null
                ? OssCredential.fromQuery(target)
                : OssCredential.fromHeader(authorization, headers.get(DATE));
        AccessKey key = authenticator.key(credential.keyId());
        credential.requireCurrent(clock.instant());
        verify(exchange, target, credential, key);
        return new Identity(authenticator.caller(exchange, key), credential.region());
    }

    private void verify(Exchange exchange, OssTarget target, OssCredential credential, AccessKey key) {
        SigningKey last = lastSigningKeys.get(key.id());
        boolean cached = last != null && last.suits(key, credential);
        SigningKey signingKey = last != null && cached
                ? last
                : new SigningKey(key, credential.time().substring(0, 8), credential.region());
        String accountId = authenticator.owner().accountId();
        OssSignature.Request request = signed(exchange, target, credential, accountId);
        boolean matches = matches(request, credential, signingKey, true)
                || matches(signed(exchange, target, credential, ""), credential, signingKey, true)
                || matches(request, credential, signingKey, false);
        if (!matches) {
            throw OssErrors.SIGNATURE_MISMATCH.because("The signature is not the one that key " + Quote.text(key.id())
                    + " gives for this request. Check the secret, and that the client's account id is " + accountId
                    + ".");
        }
        if (!cached) {
            lastSigningKeys.put(key.id(), signingKey);
        }
    }

    private static OssSignature.Request signed(
            Exchange exchange, OssTarget target, OssCredential credential, String accountId) {
        MultiMap received = exchange.request().headers();
        Iterable<Map.Entry<String, String>> headers = received;
        if (credential.additionalHeaders().contains("host") && !received.contains(HttpHeaders.HOST)) {
            var withHost = new ArrayList<>(received.entries()); // HTTP/2 carries it as the authority.
            withHost.add(Map.entry("host", exchange.host()));
            headers = withHost;
        }
        return new OssSignature.Request(
                exchange.request().method().name(),
                credential.region(),
                accountId,
                target.bucket(),
                target.parameters(),
                headers,
                credential.additionalHeaders());
    }

    private static boolean matches(
            OssSignature.Request request, OssCredential credential, SigningKey key, boolean withEmptyHeaders) {
        String expected = OssSignature.sign(request, credential.time(), key.bytes, withEmptyHeaders);
        return MessageDigest.isEqual(
                expected.getBytes(UTF_8), credential.signature().getBytes(UTF_8));
    }

    /**
     * The signature covers these headers, not the body, so they are all that binds the two. A blank one can be added
     * without breaking the signature, and must not hide the real one.
     */
    static void checkDigests(MultiMap headers, byte[] body) {
        String md5 = claimedDigest(headers, HttpHeaders.CONTENT_MD5);
        if (md5 != null) {
            requireDigest("Content-MD5", md5, Base64.getEncoder().encodeToString(Digests.md5(body)));
        }
        String sha256 = claimedDigest(headers, PAYLOAD_HASH);
        if (sha256 != null && !sha256.equals(OssSignature.UNSIGNED_PAYLOAD)) {
            requireDigest(OssSignature.PAYLOAD_HASH, sha256, HexFormat.of().formatHex(Digests.sha256(body)));
        }
    }

    private static @Nullable String claimedDigest(MultiMap headers, CharSequence name) {
        if (!headers.contains(name)) {
            return null;
        }
        String claimed = null;
        for (String value : headers.getAll(name)) {
            if (!value.isBlank()) {
                if (claimed != null && !claimed.equals(value)) {
                    throw OssErrors.INVALID_DIGEST.because(name + " is given with two values. Send it once.");
                }
                claimed = value;
            }
        }
        return claimed;
    }

    private static void requireDigest(String header, String claimed, String actual) {
        if (!claimed.equals(actual)) {
            throw OssErrors.INVALID_DIGEST.because(header + " is " + Quote.text(claimed) + ", but the body gives "
                    + Quote.text(actual) + ". The body was changed on its way; send the request again.");
        }
    }
}
