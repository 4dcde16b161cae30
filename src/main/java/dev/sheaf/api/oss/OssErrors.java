package dev.sheaf.api.oss;

import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.error.Problem;

/** The codes and the shape of OSS errors. The SDKs retry 408, 429 and every 5xx, so only what may pass has those. */
final class OssErrors {
    static final ErrorCode INVALID_ARGUMENT = new ErrorCode(400, "InvalidArgument");
    static final ErrorCode INVALID_REQUEST = new ErrorCode(400, "InvalidRequest");
    static final ErrorCode INVALID_DIGEST = new ErrorCode(400, "InvalidDigest");
    static final ErrorCode INVALID_BUCKET_NAME = new ErrorCode(400, "InvalidVectorBucketName");
    static final ErrorCode ACCESS_DENIED = new ErrorCode(403, "AccessDenied");
    static final ErrorCode SIGNATURE_MISMATCH = new ErrorCode(403, "SignatureDoesNotMatch");
    static final ErrorCode TIME_TOO_SKEWED = new ErrorCode(403, "RequestTimeTooSkewed");

    static final ErrorCode INDEX_BUILDING = new ErrorCode(409, "VectorIndexBuilding");
    private static final ErrorCode UNKNOWN_KEY = new ErrorCode(403, "InvalidAccessKeyId");
    private static final ErrorCode NO_SUCH_BUCKET = new ErrorCode(404, "NoSuchBucket");
    private static final ErrorCode BUCKET_EXISTS = new ErrorCode(409, "BucketAlreadyExists");
    private static final ErrorCode INTERNAL = new ErrorCode(500, "InternalError");
    private static final ErrorCode UNAVAILABLE = new ErrorCode(503, "ServiceUnavailable");

    private OssErrors() {}

    static ErrorCode codeFor(Problem problem) {
        return switch (problem) {
            case MALFORMED_JSON -> new ErrorCode(400, "MalformedJson");
            case INVALID_ARGUMENT -> INVALID_ARGUMENT;
            case INVALID_BUCKET_NAME -> INVALID_BUCKET_NAME;
            case INVALID_INDEX_PARAMETER -> new ErrorCode(400, "VectorIndexParameterInvalid");
            case NO_SUCH_BUCKET -> NO_SUCH_BUCKET;
            case NO_SUCH_INDEX -> new ErrorCode(404, "NoSuchVectorIndex");
            case BUCKET_EXISTS -> BUCKET_EXISTS;
            case INDEX_EXISTS -> new ErrorCode(409, "VectorBucketIndexAlreadyExist");
            case BUCKET_NOT_EMPTY -> new ErrorCode(409, "VectorBucketNotEmpty");
            case TOO_MANY_BUCKETS -> new ErrorCode(400, "TooManyBuckets");
            case TOO_MANY_INDEXES -> new ErrorCode(400, "VectorBucketIndexExceedLimit");
            case TOO_MANY_VECTORS -> new ErrorCode(400, "TooManyVectors");
            case OVERLOADED, STORE_UNAVAILABLE -> UNAVAILABLE;
            case DISK_FULL -> new ErrorCode(507, "InsufficientStorage");
            case UNREADABLE_FILE, STORAGE_FAILURE -> INTERNAL;
        };
    }

    static ErrorCode codeFor(Refusal refusal) {
        return switch (refusal) {
            case MALFORMED_REQUEST -> INVALID_REQUEST;
            case ACCESS_DENIED -> ACCESS_DENIED;
            case UNKNOWN_KEY -> UNKNOWN_KEY;
            case WRONG_SECRET -> SIGNATURE_MISMATCH;
            case INVALID_POLICY -> new ErrorCode(400, "InvalidPolicyDocument");
            case TOO_LARGE -> new ErrorCode(400, "EntityTooLarge");
            case TOO_SLOW -> new ErrorCode(408, "RequestTimeout");
            case WRITE_CAP -> new ErrorCode(429, "QpsLimitExceeded");
            case MEMORY_FULL, QUEUE_FULL, TOO_MANY_CONNECTIONS, SHUTTING_DOWN -> UNAVAILABLE;
            case INTERNAL -> INTERNAL;
        };
    }

    static Reply render(Exchange exchange, ErrorCode code, String message) {
        // Clients compare these two messages with the service's own, so Sheaf's explanation goes beside them.
        String fixedMessage = code.equals(NO_SUCH_BUCKET)
                ? "The specified bucket does not exist."
                : code.equals(UNKNOWN_KEY) ? "The OSS Access Key Id you provided does not exist in our records." : "";
        String errorCatalogue = errorCatalogue(code);
        Reply reply = Reply.json(json -> {
            json.writeObjectFieldStart("Error");
            json.writeStringField("Code", code.name());
            json.writeStringField("Message", fixedMessage.isEmpty() ? message : fixedMessage);
            if (!fixedMessage.isEmpty()) {
                json.writeStringField("Detail", message);
            }
            json.writeStringField("RequestId", exchange.id());
            json.writeStringField("HostId", exchange.host());
            json.writeStringField("EC", errorCatalogue);
            json.writeEndObject();
        });
        return errorCatalogue.isEmpty() ? reply : reply.withHeader("x-oss-ec", errorCatalogue);
    }

    /** The service's "EC" number, where it is known. */
    private static String errorCatalogue(ErrorCode code) {
        if (code.equals(NO_SUCH_BUCKET)) {
            return "0015-00000101";
        }
        if (code.equals(BUCKET_EXISTS)) {
            return "0015-00000104";
        }
        return code.equals(SIGNATURE_MISMATCH) ? "0002-00000040" : "";
    }
}
