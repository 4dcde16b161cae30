package dev.sheaf.cluster.group;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.jgroups.util.DefaultSocketFactory;
import org.jgroups.util.SocketFactory;

/** The one key and certificate by which a cluster's nodes know each other. The first node makes them, and the store keeps them. */
final class NodeCredentials {
    private static final String KEY = "cluster/credentials";
    private static final int HANDSHAKE_MILLIS = 2_000;
    private static final String[] TLS = {"TLSv1.3"};

    private NodeCredentials() {}

    /** It trusts that certificate alone. */
    static SSLContext of(ObjectStore store) {
        try {
            Optional<byte[]> stored = store.get(KEY);
            if (stored.isEmpty()) {
                var _ = store.create(KEY, generate());
                stored = store.get(KEY);
            }
            Path name = Path.of(KEY);
            return context(DocumentFile.decode(name, stored.orElseThrow(() -> StorageErrors.missing(name))));
        } catch (GeneralSecurityException | IOException e) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    "The nodes' TLS credentials in " + store.name() + " cannot be used: " + e.getMessage()
                            + ". Stop all nodes, and delete " + KEY + " to have new ones made.",
                    e);
        }
    }

    static SocketFactory sockets(SSLContext context) {
        var sockets = new DefaultSocketFactory(context);
        sockets.setServerSocketConfigurator(socket -> {
            ((SSLServerSocket) socket).setNeedClientAuth(true);
            ((SSLServerSocket) socket).setEnabledProtocols(TLS);
        });
        sockets.setSocketConfigurator(socket -> {
            var secure = (SSLSocket) socket;
            secure.setEnabledProtocols(TLS);
            // The system accepts connections for a node that is paused, and JGroups would wait for its handshake for
            // ever.
            setTimeout(secure, HANDSHAKE_MILLIS);
            secure.addHandshakeCompletedListener(_ -> setTimeout(secure, 0));
        });
        return sockets;
    }

    static boolean shakesHands(SSLContext context, InetSocketAddress node) {
        try (var socket = (SSLSocket) context.getSocketFactory().createSocket()) {
            socket.setSoTimeout(HANDSHAKE_MILLIS);
            socket.connect(node, HANDSHAKE_MILLIS);
            socket.startHandshake();
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    private static void setTimeout(SSLSocket socket, int millis) {
        try {
            socket.setSoTimeout(millis);
        } catch (SocketException _) {
            // It is closed already.
        }
    }

    private static byte[] generate() throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"));
        KeyPair pair = generator.generateKeyPair();
        Base64.Encoder base64 = Base64.getEncoder();
        return DocumentFile.encode(Map.of(
                "key", base64.encodeToString(pair.getPrivate().getEncoded()),
                "certificate", base64.encodeToString(SelfSignedCertificate.of(pair, "Sheaf cluster"))));
    }

    private static SSLContext context(DocumentFile document) throws GeneralSecurityException, IOException {
        Base64.Decoder base64 = Base64.getDecoder();
        PrivateKey key = KeyFactory.getInstance("EC")
                .generatePrivate(new PKCS8EncodedKeySpec(base64.decode(document.text("key"))));
        Certificate certificate = CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(base64.decode(document.text("certificate"))));
        // It never leaves memory, so it needs no password.
        KeyStore entries = KeyStore.getInstance("PKCS12");
        entries.load(null, null);
        entries.setKeyEntry("node", key, new char[0], new Certificate[] {certificate});
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(entries, new char[0]);
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(entries);
        SSLContext context = SSLContext.getInstance(TLS[0]);
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }
}
