package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.error.SheafException;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.Certificate;
import javax.net.ssl.X509KeyManager;

/** A certificate chain and its private key, in PEM files. */
record TlsFiles(Path certificate, Path key) {

    /** Reads the files and checks that they belong together, which otherwise shows only as failing handshakes. */
    PemKeyCertOptions load(Vertx vertx) {
        String keyText = read("tls.key", key, "PRIVATE KEY-----");
        if (keyText.contains("ENCRYPTED")) {
            throw SheafException.invalid("The TLS key " + key + " is protected by a passphrase."
                    + " Write it without one: openssl pkey -in " + key + " -out key.pem");
        }
        var options = new PemKeyCertOptions()
                .setCertValue(Buffer.buffer(read("tls.certificate", certificate, "CERTIFICATE-----")))
                .setKeyValue(Buffer.buffer(keyText));
        boolean belongTogether;
        try {
            var pair = (X509KeyManager) options.getKeyManagerFactory(vertx).getKeyManagers()[0];
            String alias = options.loadKeyStore(vertx).aliases().nextElement();
            belongTogether = belongTogether(pair.getPrivateKey(alias), pair.getCertificateChain(alias)[0]);
        } catch (Exception e) {
            throw SheafException.invalid("The TLS certificate " + certificate + " and key " + key + " cannot be used: "
                    + e.getMessage() + ". Give an RSA or EC key, and its certificate first in the chain.");
        }
        if (!belongTogether) {
            throw SheafException.invalid("The TLS key " + key + " is not the key of the first certificate in "
                    + certificate + ". Give the matching pair, with the server's own certificate first in the chain.");
        }
        return options;
    }

    /** Changes whenever either file does. */
    String version() {
        return certificate.toFile().lastModified() + " " + key.toFile().lastModified();
    }

    private static boolean belongTogether(PrivateKey key, Certificate certificate) throws GeneralSecurityException {
        String algorithm = key.getAlgorithm();
        Signature signature = Signature.getInstance(
                algorithm.equals("RSA") ? "SHA256withRSA" : algorithm.equals("EC") ? "SHA256withECDSA" : algorithm);
        signature.initSign(key);
        byte[] proof = signature.sign();
        signature.initVerify(certificate.getPublicKey());
        return signature.verify(proof);
    }

    private static String read(String setting, Path file, String expected) {
        String text;
        try {
            text = Files.readString(file, ISO_8859_1);
        } catch (IOException e) {
            throw SheafException.invalid("The file " + file + ", which " + setting + " names, "
                    + (Files.exists(file) ? "cannot be read by this user." : "does not exist."));
        }
        if (!text.contains(expected)) {
            throw SheafException.invalid("The file " + file + ", which " + setting
                    + " names, has no PEM block that ends"
                    + " in '" + expected + "'. Check that certificate and key are not swapped, and convert DER or"
                    + " PKCS #12 files with openssl.");
        }
        return text;
    }
}
