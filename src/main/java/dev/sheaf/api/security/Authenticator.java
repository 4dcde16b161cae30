package dev.sheaf.api.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Caller;
import dev.sheaf.auth.KeyStore;
import dev.sheaf.auth.Owner;
import dev.sheaf.error.Quote;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** Finds the access key behind a request. Each dialect checks its own signatures with it. Nothing here waits. */
public final class Authenticator {
    private static final String BASIC = "Basic ";

    /** Where HTTP Basic, which sends the secret itself, is accepted. */
    public enum BasicAuth {
        /** Over TLS, or from a loopback address. */
        SECURE,
        ALWAYS,
        NEVER,
    }

    private final KeyStore keys;
    private final BasicAuth basicAuth;

    public Authenticator(KeyStore keys, BasicAuth basicAuth) {
        this.keys = keys;
        this.basicAuth = basicAuth;
    }

    public Owner owner() {
        return keys.owner();
    }

    /** Returns the key with this id, or refuses the request. */
    public AccessKey key(String accessKeyId) {
        AccessKey key = keys.find(accessKeyId);
        if (key == null) {
            // The id is not shown: an unknown one is often the secret, in the wrong place.
            throw Refusal.UNKNOWN_KEY.because(
                    "The access key id is not one of this server's. Check it against 'sheaf keys list'.");
        }
        return key;
    }

    public static boolean isBasic(String authorization) {
        return authorization.regionMatches(true, 0, BASIC, 0, BASIC.length());
    }

    /** Returns the key that a Basic Authorization header proves, or refuses the request. */
    public AccessKey basic(Exchange exchange, String authorization) {
        if (basicAuth == BasicAuth.NEVER) {
            throw Refusal.ACCESS_DENIED.because("Basic authentication is turned off here. Sign the request.");
        }
        if (basicAuth == BasicAuth.SECURE && !exchange.request().isSSL() && !isLoopback(exchange.clientAddress())) {
            throw Refusal.ACCESS_DENIED.because("Basic authentication sends the secret in the clear, so it is accepted"
                    + " only over TLS or from loopback. Sign the request, use TLS, or set basic-auth to 'always'.");
        }
        String pair = basicPair(authorization);
        int colon = pair.indexOf(':');
        if (colon < 0) {
            throw Refusal.ACCESS_DENIED.because("The Basic credentials are not base64 of 'key-id:secret'.");
        }
        AccessKey key = key(pair.substring(0, colon));
        if (!key.secret().matches(pair.substring(colon + 1))) {
            throw Refusal.WRONG_SECRET.because("The secret is not that of key " + Quote.text(key.id()) + ".");
        }
        return key;
    }

    /** Whether it is a well-formed Basic Authorization header, with an id that is not among the keys in memory. */
    public boolean namesUnknownKey(String authorization) {
        String pair = isBasic(authorization) ? basicPair(authorization) : "";
        return pair.contains(":") && keys.find(pair.substring(0, pair.indexOf(':'))) == null;
    }

    private static String basicPair(String authorization) {
        try {
            return new String(
                    Base64.getDecoder()
                            .decode(authorization.substring(BASIC.length()).trim()),
                    UTF_8);
        } catch (IllegalArgumentException _) {
            return "";
        }
    }

    private static boolean isLoopback(String address) {
        return address.startsWith("127.") || address.equals("0:0:0:0:0:0:0:1") || address.equals("::1");
    }

    /** Describes the caller, given the key that the request has proved, or null for an anonymous one. */
    public Caller caller(Exchange exchange, @Nullable AccessKey key) {
        HttpServerRequest request = exchange.request();
        if (key != null) {
            exchange.setKeyId(key.id());
        }
        return new Caller(
                key,
                exchange.clientAddress(),
                request.isSSL(),
                request.getHeader(HttpHeaders.USER_AGENT),
                request.getHeader(HttpHeaders.REFERER));
    }
}
