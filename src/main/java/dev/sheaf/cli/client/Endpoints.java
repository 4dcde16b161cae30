package dev.sheaf.cli.client;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;

/** Brings endpoints into one form, so that two can be compared. */
final class Endpoints {
    private static final int HIGHEST_PORT = 65_535;

    private Endpoints() {}

    /** As in the official clients, no scheme means https; on loopback it means http, which is Sheaf's default. */
    static URI parse(String text) {
        String lowerCase = text.strip().toLowerCase(Locale.ROOT);
        boolean loopback = lowerCase.matches("(localhost|127(\\.\\d+){3}|\\[::1])(:\\d+)?/?");
        try {
            var uri = new URI(lowerCase.contains("://") ? lowerCase : (loopback ? "http://" : "https://") + lowerCase);
            var bare = new URI(uri.getScheme(), null, uri.getHost(), uri.getPort(), null, null, null);
            if (uri.getScheme().matches("https?")
                    && uri.getHost() != null
                    && uri.getPort() <= HIGHEST_PORT
                    && bare.toString().equals(uri.toString().replaceFirst("/$", ""))) {
                return bare;
            }
        } catch (URISyntaxException _) {
            // Reported below.
        }
        // The text is not shown, since a URL may hold a secret.
        throw CommandException.usage(
                "The endpoint is not valid. Write it like http://host:9400, with no path and no credentials.");
    }

    static boolean areSame(URI one, URI other) {
        return numeric(one).equals(numeric(other));
    }

    private static String numeric(URI endpoint) {
        return endpoint.toString().replace("//localhost:", "//127.0.0.1:");
    }
}
