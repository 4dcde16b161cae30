package dev.sheaf.api.accesslog;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.net.URLEncoder;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Where a bucket's access log goes. Both dialects keep it in the same attributes of the bucket.
 *
 * @param bucket names a folder under {@code logs/}; no such bucket need exist
 * @param role OSS's LoggingRole, perhaps empty; only stored
 * @param dateSource S3's partitionDateSource, perhaps empty; only stored
 */
public record LogTarget(String bucket, String prefix, String role, String dateSource) {
    /** With a bucket's name and the hour, a prefix of this length still fits in a file name of 255 bytes. */
    private static final int LONGEST_ENCODED_PREFIX = 160;

    private static final String ATTRIBUTE = "logging.";
    private static final DateTimeFormatter HOUR = DateTimeFormatter.ofPattern("yyyy-MM-dd-HH'-00-00-0001'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    public static Optional<LogTarget> of(Map<String, String> attributes) {
        return Optional.ofNullable(attributes.get("logging.targetBucket"))
                .map(bucket -> new LogTarget(
                        bucket,
                        attributes.getOrDefault("logging.targetPrefix", ""),
                        attributes.getOrDefault("logging.role", ""),
                        attributes.getOrDefault("logging.dateSource", "")));
    }

    public static void removeFrom(Map<String, String> attributes) {
        attributes.keySet().removeIf(name -> name.startsWith(ATTRIBUTE));
    }

    public void storeIn(Map<String, String> attributes) {
        // Repeated slashes drop out of the path, but are stored.
        int length = Math.max(prefix.length(), asPath(prefix).length());
        if (length > LONGEST_ENCODED_PREFIX) {
            throw SheafException.invalid("The target prefix " + Quote.text(prefix) + " takes " + length
                    + " characters in a file's path, and the limit is " + LONGEST_ENCODED_PREFIX + ". Shorten it.");
        }
        attributes.put("logging.targetBucket", bucket);
        attributes.put("logging.targetPrefix", prefix);
        attributes.put("logging.role", role);
        attributes.put("logging.dateSource", dateSource);
    }

    /** The file for a bucket's requests of one hour, relative to the log folder and always inside it. */
    String file(String sourceBucket, Instant time) {
        return asPath(bucket + "/" + prefix + sourceBucket + HOUR.format(time));
    }

    /** Percent-encodes each step, leading dots included, so that none can be {@code ..}, hidden or absolute. */
    private static String asPath(String text) {
        return Arrays.stream(text.split("/", -1))
                .filter(step -> !step.isEmpty())
                .map(step -> URLEncoder.encode(step, UTF_8).replace("+", "%20").replace("*", "%2A"))
                .map(step -> step.startsWith(".") ? "%2E" + step.substring(1) : step)
                .collect(Collectors.joining("/"));
    }
}
