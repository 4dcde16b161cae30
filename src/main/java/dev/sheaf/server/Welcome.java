package dev.sheaf.server;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.KeyStore;
import dev.sheaf.error.Quote;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import jdk.incubator.vector.FloatVector;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a server says when it starts. */
final class Welcome {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");

    private Welcome() {}

    static void log(
            Settings settings,
            @Nullable ServerStore store,
            KeyStore keys,
            URI endpoint,
            InetAddress address,
            int connectionLimit) {
        LOG.info(
                "Sheaf {} on Java {}: {}-bit SIMD vectors, {} cores, {} MB heap",
                Version.number(),
                Runtime.version().feature(),
                FloatVector.SPECIES_PREFERRED.vectorBitSize(),
                Runtime.getRuntime().availableProcessors(),
                Runtime.getRuntime().maxMemory() >> 20);
        Path folder = settings.dataFolder().toAbsolutePath().normalize();
        LOG.info(
                "Data in {}, account id {}",
                settings.store().map(named -> named.options().toString()).orElse(folder.toString()),
                keys.owner().accountId());
        if (store != null) {
            LOG.info(
                    "Cache of at most {} MB in {}",
                    Quote.number(store.cache().stats().mostBytes() >> 20),
                    folder);
        }
        settings.ignoredVariables()
                .forEach((variable, nearest) -> LOG.warn(
                        "The variable {} is not a setting, and is ignored. The nearest is {}.", variable, nearest));
        if (connectionLimit < settings.get(SettingList.CONNECTIONS)) {
            LOG.info("At most {} connections, because of the open-file limit (ulimit -n)", connectionLimit);
        }
        if (!address.isLoopbackAddress() && endpoint.getScheme().equals("http")) {
            LOG.warn(
                    "Serving on {} without TLS: anyone on the network path can read and replay requests."
                            + " Set tls.certificate and tls.key, or put a TLS proxy in front.",
                    address.getHostAddress());
        }
        if (settings.get(SettingList.DEMO)) {
            LOG.info("The demo is in bucket '{}', indexes '{}' and '{}'", Demo.BUCKET, Demo.INDEX, DemoNotes.INDEX);
        }
        showKeyIfNew(settings, keys);
        if (keys.ownerIsNew()) {
            String command = firstCommand(settings, keys.owner().key(), endpoint, address);
            System.out.printf("  %s%n%n", command);
            if (command.contains(Demo.QUERY)) {
                System.out.printf("  %s%n%n", command.replace(Demo.QUERY, DemoNotes.QUERY));
            }
        }
        LOG.info(
                "Listening on {}{}, console at {}/-/console/",
                endpoint,
                address.isAnyLocalAddress() ? " and every other address" : "",
                endpoint);
    }

    /** The one time that a secret is shown. It goes to standard output, and the log to standard error. */
    static void showKeyIfNew(Settings settings, KeyStore keys) {
        if (keys.ownerIsNew()) {
            System.out.printf(
                    """

                    This is the first start, so the owner's key was made. It is shown only now, and kept in %s.

                      export SHEAF_ACCESS_KEY_ID=%s
                      export SHEAF_ACCESS_KEY_SECRET=%s
                      export SHEAF_ACCOUNT_ID=%s

                    """,
                    settings.store()
                            .map(store -> store.options().url() + "/auth")
                            .orElseGet(() -> settings.dataFolder()
                                    .resolve("auth")
                                    .normalize()
                                    .toString()),
                    keys.owner().key().id(),
                    keys.owner().key().secret().reveal(),
                    keys.owner().accountId());
        }
    }

    /** A command to try: curl where this server takes Basic credentials from it, and otherwise one that signs. */
    static String firstCommand(Settings settings, AccessKey key, URI endpoint, InetAddress address) {
        boolean takesBasic = switch (settings.get(SettingList.BASIC_AUTH)) {
            case ALWAYS -> true;
            case NEVER -> false;
            case SECURE ->
                endpoint.getScheme().equals("https") || address.isLoopbackAddress() || address.isAnyLocalAddress();
        };
        String trust = settings.get(SettingList.TLS_CERTIFICATE)
                .map(certificate -> (takesBasic ? " --cacert '" : " --ca-cert '")
                        + certificate.toString().replace("'", "'\\''") + "'")
                .orElse("");
        if (!takesBasic) {
            return "sheaf vectors-api list-vector-buckets --endpoint '" + endpoint + "'" + trust;
        }
        String request = settings.get(SettingList.DEMO)
                ? "'" + endpoint + "/" + Demo.BUCKET + "/?queryVectors' -d '" + Demo.QUERY + "'"
                : endpoint + "/";
        return "curl" + trust + " -u " + key.id() + ":" + key.secret().reveal() + " " + request;
    }
}
