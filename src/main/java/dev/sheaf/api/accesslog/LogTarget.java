package dev.sheaf.api.accesslog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * Where a bucket's access log goes. Both dialects keep it in the same attributes of the bucket.
 *
 * @param bucket names a folder under {@code logs/}; no such bucket need exist
 * @param role OSS's LoggingRole, perhaps empty; only stored
 * @param dateSource S3's partitionDateSource, perhaps empty; only stored
 */
public record LogTarget(String bucket, String prefix, String role, String dateSource) {
    /** With a bucket's name and the time, a step of this length still fits in a file name of 255 bytes. */
    public static final int LONGEST_STEP = 160;
    /** Leaves room for the data folder in a path of 1,024 bytes, which is all that macOS allows. */
    private static final int LONGEST_PATH = 700;

    private static final int SHORTENED_LENGTH = 120;

    private static final String ATTRIBUTE = "logging.";
    private static final DateTimeFormatter HOUR = DateTimeFormatter.ofPattern("yyyy-MM-dd-HH'-00-00-0001'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private static final DateTimeFormatter SECOND =
            DateTimeFormatter.ofPattern("yyyy-MM-dd-HH-mm-ss-", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final SecureRandom RANDOM = new SecureRandom();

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

    /** The characters that a prefix takes, as given or in a path, whichever is more. */
    public static int length(String prefix) {
        // Repeated slashes drop out of the path, but are stored.
        return Math.max(prefix.length(), asPath(prefix).length());
    }

    public void storeIn(Map<String, String> attributes) {
        attributes.put("logging.targetBucket", bucket);
        attributes.put("logging.targetPrefix", prefix);
        attributes.put("logging.role", role);
        attributes.put("logging.dateSource", dateSource);
    }

    /** The file for a bucket's requests of one hour, relative to the log folder and always inside it. */
    String file(String sourceBucket, Instant time) {
        return pathOf(sourceBucket + HOUR.format(time));
    }

    /** The same for one batch of them, named as OSS names its logs: by the second, and a unique string. */
    String uniqueFile(String sourceBucket, Instant time) {
        return pathOf(sourceBucket
                + SECOND.format(time)
                + HexFormat.of().withUpperCase().toHexDigits(RANDOM.nextLong(), 12));
    }

    private String pathOf(String name) {
        String path = asPath(prefix);
        if (path.length() <= LONGEST_PATH
                && Arrays.stream(path.split("/", -1)).allMatch(step -> step.length() <= LONGEST_STEP)) {
            return asPath(bucket + "/" + prefix + name);
        }
        // The hash keeps apart two long prefixes that start alike.
        return asPath(bucket) + "/" + path.substring(0, SHORTENED_LENGTH) + "~"
                + UUID.nameUUIDFromBytes(prefix.getBytes(UTF_8)) + "-" + asPath(name);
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
