package dev.sheaf.server;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.net.PemKeyCertOptions;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives new connections a renewed certificate without a restart. A pair that cannot be used changes nothing. */
final class CertificateRenewal {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");
    private static final long POLL_MILLIS = 1_000;

    private final TlsFiles files;
    private volatile String seenVersion;

    /** Make it before the files are first loaded, so that no change is missed. */
    CertificateRenewal(TlsFiles files) {
        this.files = files;
        this.seenVersion = files.version();
    }

    void follow(Vertx vertx, List<Listener> listeners) {
        vertx.setPeriodic(
                POLL_MILLIS,
                _ -> vertx.executeBlocking(() -> {
                            String version = files.version();
                            if (version.equals(seenVersion)) {
                                return null;
                            }
                            seenVersion = version;
                            return files.load(vertx);
                        })
                        .compose(pair -> pair == null ? Future.succeededFuture() : use(pair, listeners))
                        .onFailure(e -> LOG.warn("Keeping the earlier TLS certificate. {}", e.getMessage())));
    }

    private Future<Void> use(PemKeyCertOptions pair, List<Listener> listeners) {
        return Future.all(listeners.stream().map(listener -> listener.use(pair)).toList())
                .onSuccess(_ -> LOG.info("Loaded a new TLS certificate from {}", files.certificate()))
                .mapEmpty();
    }
}
