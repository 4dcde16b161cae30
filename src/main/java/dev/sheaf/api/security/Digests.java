package dev.sheaf.api.security;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The hashes that signatures and checksums need. Each thread keeps its own, since looking one up costs more than a use. */
public final class Digests {
    private static final String HMAC_SHA256 = "HmacSHA256";
    private static final ThreadLocal<Digests> OWN = ThreadLocal.withInitial(Digests::new);

    private final MessageDigest md5;
    private final MessageDigest sha256;
    private final Mac hmac;

    private Digests() {
        try {
            md5 = MessageDigest.getInstance("MD5");
            sha256 = MessageDigest.getInstance("SHA-256");
            hmac = Mac.getInstance(HMAC_SHA256);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has these algorithms", e);
        }
    }

    public static byte[] md5(byte[] bytes) {
        return OWN.get().md5.digest(bytes);
    }

    public static byte[] sha256(byte[] bytes) {
        return OWN.get().sha256.digest(bytes);
    }

    public static byte[] hmacSha256(byte[] key, byte[] bytes) {
        Mac hmac = OWN.get().hmac;
        try {
            hmac.init(new SecretKeySpec(key, HMAC_SHA256));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("HMAC takes a key of any length", e);
        }
        return hmac.doFinal(bytes);
    }
}
