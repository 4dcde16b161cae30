package dev.sheaf.cli.client;

import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * Which certificates an https endpoint may present. The first of these that is given decides.
 *
 * @param own the certificate file of a server on this machine. It is matched exactly and not by name, because it is
 *     seldom made out to 127.0.0.1.
 */
record Trust(
        boolean any, @Nullable Path authorities, @Nullable Path own) {

    SSLContext contextFor(URI endpoint) throws IOException {
        try {
            if (!endpoint.getScheme().equals("https")) {
                return trusting(); // Spares plain HTTP the time that loading Java's certificates takes.
            }
            if (any) {
                return trusting(new LeafTrustManager(_ -> true));
            }
            if (authorities != null) {
                return trusting(signedBy(read(authorities)));
            }
            return own == null
                    ? SSLContext.getDefault()
                    : trusting(new LeafTrustManager(read(own).getFirst()::equals));
        } catch (GeneralSecurityException e) {
            throw new CommandException(ExitCode.FAILED, "TLS could not be set up: " + e.getMessage());
        }
    }

    private static SSLContext trusting(TrustManager... managers) throws GeneralSecurityException {
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, managers, null);
        return context;
    }

    private static TrustManager[] signedBy(List<Certificate> authorities) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        for (Certificate certificate : authorities) {
            store.setCertificateEntry("trusted-" + store.size(), certificate);
        }
        var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        factory.init(store);
        return factory.getTrustManagers();
    }

    private static List<Certificate> read(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            List<Certificate> certificates =
                    List.copyOf(CertificateFactory.getInstance("X.509").generateCertificates(in));
            if (!certificates.isEmpty()) {
                return certificates;
            }
        } catch (CertificateException _) {
            // Reported below, like a file with no certificate in it.
        }
        throw CommandException.usage(
                Quote.text(file.toString()) + " is not a file of PEM certificates alone. Name one with --ca-cert.");
    }
}
