package dev.sheaf.api.s3;

import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.auth.Action;
import dev.sheaf.error.Problem;
import java.util.Map;

/** The service's error names. Its SDKs retry only 408, 429 and 5xx. */
final class S3Errors {
    static final ErrorCode VALIDATION = new ErrorCode(400, "ValidationException");
    static final ErrorCode ACCESS_DENIED = new ErrorCode(403, "AccessDeniedException");
    static final ErrorCode INCOMPLETE_SIGNATURE = new ErrorCode(403, "IncompleteSignatureException");
    static final ErrorCode INVALID_SIGNATURE = new ErrorCode(403, "InvalidSignatureException");
    static final ErrorCode NOT_FOUND = new ErrorCode(404, "NotFoundException");
    static final ErrorCode CONFLICT = new ErrorCode(409, "ConflictException");
    static final ErrorCode UNKNOWN_OPERATION = new ErrorCode(404, "UnknownOperationException");

    private static final ErrorCode THROTTLED = new ErrorCode(429, "TooManyRequestsException");
    private static final ErrorCode INTERNAL = new ErrorCode(500, "InternalServerException");

    /** Some clients look for the service's own words, so those go before Sheaf's explanation. */
    private static final Map<String, String> OPENINGS_BY_CAUSE = Map.of(
            "no_such_bucket",
            "The specified vector bucket could not be found. ",
            "no_such_index",
            "The specified index could not be found. ",
            "bucket_exists",
            "A vector bucket with the specified name already exists. ",
            "bucket_not_empty",
            "The specified vector bucket is not empty. ");

    private S3Errors() {}

    static ErrorCode codeFor(Problem problem) {
        return switch (problem) {
            case MALFORMED_JSON, INVALID_ARGUMENT, INVALID_BUCKET_NAME, INVALID_INDEX_PARAMETER -> VALIDATION;
            case NO_SUCH_BUCKET, NO_SUCH_INDEX -> NOT_FOUND;
            case BUCKET_EXISTS, INDEX_EXISTS, BUCKET_NOT_EMPTY -> CONFLICT;
            case TOO_MANY_BUCKETS, TOO_MANY_INDEXES, TOO_MANY_VECTORS, DISK_FULL ->
                new ErrorCode(402, "ServiceQuotaExceededException");
            case OVERLOADED -> THROTTLED;
            case STORE_UNAVAILABLE -> new ErrorCode(503, "ServiceUnavailableException");
            case UNREADABLE_FILE, STORAGE_FAILURE -> INTERNAL;
        };
    }

    static ErrorCode codeFor(Refusal refusal) {
        return switch (refusal) {
            case MALFORMED_REQUEST, TOO_LARGE, INVALID_POLICY -> VALIDATION;
            case ACCESS_DENIED -> ACCESS_DENIED;
            case UNKNOWN_KEY -> new ErrorCode(403, "UnrecognizedClientException");
            case WRONG_SECRET -> INVALID_SIGNATURE;
            case TOO_SLOW -> new ErrorCode(408, "RequestTimeoutException");
            case WRITE_CAP -> THROTTLED;
            case MEMORY_FULL, QUEUE_FULL, TOO_MANY_CONNECTIONS, SHUTTING_DOWN ->
                new ErrorCode(503, "ServiceUnavailableException");
            case INTERNAL -> INTERNAL;
        };
    }

    static Reply render(Exchange exchange, ErrorCode code, String message) {
        // To GetIndex the service says that the index is missing, even when the whole bucket is.
        boolean blamesIndex = exchange.cause().equals("no_such_bucket")
                && exchange.operation().equals(Action.GET_INDEX.s3Name());
        String opening = OPENINGS_BY_CAUSE.getOrDefault(blamesIndex ? "no_such_index" : exchange.cause(), "");
        return Reply.json(json -> json.writeStringField("message", opening + message))
                .withHeader("x-amzn-errortype", code.name());
    }
}
