package dev.sheaf.storage.s3;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.io.InterruptedIOException;
import java.net.UnknownHostException;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLException;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.ApiCallAttemptTimeoutException;

/** Tells what a failed request means, and puts that into words for the user. */
final class Failures {
    private static final int LONGEST_QUOTE = 300;
    private static final Set<String> TRANSIENT_CODES =
            Set.of("RequestTimeout", "IncompleteBody", "BadDigest", "InternalError", "SlowDown");
    private static final String RETRY = "Try again; if it lasts, check the store, the network and store.endpoint.";

    private final StoreOptions options;

    Failures(StoreOptions options) {
        this.options = options;
    }

    /** Such as {@code NoSuchKey}. It is empty for a HEAD, and if the reply was cut short. */
    static String code(AwsServiceException refusal) {
        return refusal.awsErrorDetails() == null
                ? ""
                : Objects.requireNonNullElse(refusal.awsErrorDetails().errorCode(), "");
    }

    static boolean mayPass(Exception failure) {
        if (!(failure instanceof AwsServiceException refusal)) {
            return true;
        }
        return switch (refusal.statusCode()) {
            // Completing an upload can fail after its 200 has been sent. A 409 is a race between conditional puts.
            case 200, 408, 409, 429 -> true;
            case 404 -> code(refusal).isEmpty();
            case 501 -> false;
            default -> refusal.statusCode() >= 500 || TRANSIENT_CODES.contains(code(refusal));
        };
    }

    /** It has no cause, since the SDK's exceptions hold whatever the store chose to repeat. */
    SheafException explain(String action, int attempts, Exception failure) {
        String tries = attempts > 1 ? " in " + attempts + " attempts" : "";
        String why = failure instanceof AwsServiceException refusal
                ? answer(refusal) + ". " + remedy(refusal)
                : noAnswer(failure);
        return unavailable("could not " + action + tries + ": " + why);
    }

    SheafException unavailable(String predicate) {
        return new SheafException(Problem.STORE_UNAVAILABLE, "The store " + options + " " + predicate);
    }

    private String answer(AwsServiceException refusal) {
        String words = refusal.awsErrorDetails() == null
                ? null
                : refusal.awsErrorDetails().errorMessage();
        return quote("it answered " + refusal.statusCode() + " " + code(refusal))
                        .strip()
                + (words == null || words.isBlank() ? "" : " (" + quote(words) + ")");
    }

    private String remedy(AwsServiceException refusal) {
        return switch (code(refusal)) {
            case "NoSuchBucket" -> "Create the bucket " + options.bucket() + ", or correct store.url.";
            case "InvalidAccessKeyId", "SignatureDoesNotMatch" ->
                "Check store.access-key-id and store.secret-access-key.";
            case "ExpiredToken", "InvalidToken" -> "Renew the credentials that the AWS SDK finds.";
            case "RequestTimeTooSkewed" -> "Set this machine's clock.";
            case "AuthorizationHeaderMalformed", "PermanentRedirect", "IllegalLocationConstraintException" ->
                regionRemedy(refusal);
            default ->
                switch (refusal.statusCode()) {
                    case 301, 307 -> regionRemedy(refusal);
                    case 401, 403 ->
                        "Check store.access-key-id and store.secret-access-key, and that the key may list the bucket"
                                + " and get, put and delete objects under the prefix.";
                    default ->
                        mayPass(refusal) ? RETRY : "Check that store.endpoint is the address of an S3-compatible API.";
                };
        };
    }

    private String regionRemedy(AwsServiceException refusal) {
        String region = refusal.awsErrorDetails()
                .sdkHttpResponse()
                .firstMatchingHeader("x-amz-bucket-region")
                .map(this::quote)
                .orElse("the bucket's region");
        return "Set store.region to " + region
                + (options.endpoint() == null ? "." : ", and store.endpoint to that region's.");
    }

    private String noAnswer(Exception failure) {
        Throwable root = failure;
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof ApiCallAttemptTimeoutException || cause instanceof InterruptedIOException) {
                return "it did not answer in time. " + RETRY;
            }
            if (cause instanceof UnknownHostException) {
                return "its host was not found (" + quote(cause.getMessage() + "") + "). Check store.endpoint and"
                        + " store.region. The bucket's name goes in front of the host, unless that is an IP address.";
            }
            if (cause instanceof SSLException) {
                return "TLS failed (" + quote(cause.getMessage() + "") + "). Check store.endpoint, and that Java"
                        + " trusts the store's certificate.";
            }
            root = cause;
        }
        return quote(Objects.requireNonNullElse(
                        root.getMessage(), root.getClass().getSimpleName()))
                + ". " + RETRY;
    }

    private String quote(String text) {
        String secret = options.secretAccessKey();
        String safe = (secret == null ? text : text.replace(secret, "***")).replaceAll("\\p{Cntrl}", " ");
        return safe.length() > LONGEST_QUOTE ? safe.substring(0, LONGEST_QUOTE) + "..." : safe;
    }
}
