package dev.sheaf.storage.s3;

import dev.sheaf.error.SheafException;
import java.net.URI;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where a store is, and the key to it. The constructor refuses what cannot work, and never repeats a value in doing so,
 * since a misplaced secret may be part of it.
 *
 * @param url {@code s3://BUCKET} or {@code s3://BUCKET/PREFIX}
 * @param endpoint null for Amazon S3
 * @param accessKeyId null for the AWS SDK's usual sources
 */
public record StoreOptions(
        String url,
        @Nullable URI endpoint,
        @Nullable String region,
        @Nullable String accessKeyId,
        @Nullable String secretAccessKey) {
    private static final String SCHEME = "s3://";
    private static final int LONGEST_PREFIX = 512;
    private static final Pattern BUCKET = Pattern.compile("[A-Za-z0-9][\\w.-]{1,253}[A-Za-z0-9]");
    private static final Pattern PREFIX_PART = Pattern.compile("(?!\\.\\.?$)[\\w.=-]+");
    private static final Pattern REGION = Pattern.compile("[A-Za-z0-9-]{1,63}");
    private static final Pattern KEY_ID = Pattern.compile("[!-~]{1,256}");

    public StoreOptions {
        url = url.endsWith("/") ? url.substring(0, url.length() - 1) : url;
        checkUrl(url);
        if (endpoint != null) {
            checkEndpoint(endpoint);
        }
        require(
                region == null || REGION.matcher(region).matches(),
                "store.region is not the name of a region. Give one such as us-east-1.");
        require(
                (accessKeyId == null) == (secretAccessKey == null),
                "Give both store.access-key-id and store.secret-access-key, or neither to use the AWS SDK's usual"
                        + " sources.");
        require(
                accessKeyId == null || KEY_ID.matcher(accessKeyId).matches(),
                "store.access-key-id is empty or has spaces or unusual characters. Copy it again.");
        require(secretAccessKey == null || !secretAccessKey.isBlank(), "store.secret-access-key is empty. Give it.");
    }

    public String bucket() {
        return url.substring(SCHEME.length()).split("/", 2)[0];
    }

    /** What every key starts with: empty, or ending in {@code /}. */
    public String prefix() {
        return (url + "/").substring(SCHEME.length() + bucket().length() + 1);
    }

    @Override
    public String toString() {
        return endpoint == null ? url : url + " at " + endpoint;
    }

    private static void checkUrl(String url) {
        require(
                url.startsWith(SCHEME),
                "store.url must look like s3://BUCKET/PREFIX, whoever runs the store. Give the address of a store other"
                        + " than Amazon S3 in store.endpoint.");
        require(
                !url.contains("@"),
                "store.url must hold no key. Give that in store.access-key-id and store.secret-access-key.");
        String[] parts = url.substring(SCHEME.length()).split("/", -1);
        require(
                BUCKET.matcher(parts[0]).matches(),
                "store.url must start with a bucket's name, as in s3://BUCKET/PREFIX: three or more letters, digits,"
                        + " dots and hyphens. A host and port belong in store.endpoint.");
        for (int i = 1; i < parts.length; i++) {
            require(
                    PREFIX_PART.matcher(parts[i]).matches(),
                    "The prefix in store.url must be names made of letters, digits and . _ - = with one / between them,"
                            + " as in s3://BUCKET/sheaf/production.");
        }
        require(
                url.length() - SCHEME.length() - parts[0].length() - 1 <= LONGEST_PREFIX,
                "The prefix in store.url is too long. Use at most " + LONGEST_PREFIX + " characters.");
    }

    private static void checkEndpoint(URI endpoint) {
        require(
                ("http".equals(endpoint.getScheme()) || "https".equals(endpoint.getScheme()))
                        && endpoint.getHost() != null
                        && endpoint.getPort() <= 65_535,
                "store.endpoint must look like https://HOST or http://HOST:PORT.");
        require(
                endpoint.getUserInfo() == null,
                "store.endpoint must hold no key. Give that in store.access-key-id and store.secret-access-key.");
        require(
                endpoint.getPath().length() <= 1 && endpoint.getQuery() == null && endpoint.getFragment() == null,
                "store.endpoint must end after the host and port. The bucket and prefix belong in store.url.");
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw SheafException.invalid(otherwise);
        }
    }
}
