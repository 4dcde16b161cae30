package dev.sheaf.storage.s3;

import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What an endpoint's host tells about the store, without looking it up. */
final class Endpoints {
    private static final Pattern ADDRESS = Pattern.compile("localhost|[0-9.]+|\\[.*]");
    private static final Pattern LOOPBACK = Pattern.compile("localhost|127\\.[0-9.]+|\\[::1]");
    private static final Pattern REGIONAL = Pattern.compile(
            "(?:.*\\.)?(?:oss-|s3[.-](?:dualstack\\.)?)([a-z]{2}-[a-z0-9-]+?)(?:-internal)?\\.(?:aliyuncs|amazonaws)\\.com(?:\\.cn)?");

    private Endpoints() {}

    /** A bucket's name cannot go in front of an address, nor of a name with no domain, such as a container's. */
    static boolean isAddressedByPath(@Nullable URI endpoint) {
        return endpoint != null
                && (ADDRESS.matcher(host(endpoint)).matches() || !host(endpoint).contains("."));
    }

    static boolean isLoopback(@Nullable URI endpoint) {
        return LOOPBACK.matcher(host(endpoint)).matches();
    }

    static boolean isAlibaba(@Nullable URI endpoint) {
        return host(endpoint).endsWith(".aliyuncs.com");
    }

    static Optional<String> region(@Nullable URI endpoint) {
        Matcher matcher = REGIONAL.matcher(host(endpoint));
        return matcher.matches() ? Optional.of(matcher.group(1)) : Optional.empty();
    }

    private static String host(@Nullable URI endpoint) {
        return endpoint == null ? "" : endpoint.getHost().toLowerCase(Locale.ROOT);
    }
}
