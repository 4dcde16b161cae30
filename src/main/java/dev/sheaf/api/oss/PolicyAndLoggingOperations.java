package dev.sheaf.api.oss;

import static io.vertx.core.http.HttpMethod.DELETE;
import static io.vertx.core.http.HttpMethod.GET;
import static io.vertx.core.http.HttpMethod.PUT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.BodySchema;
import dev.sheaf.api.BucketSettings;
import dev.sheaf.api.ErrorCode;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.LogTarget;
import dev.sheaf.api.Refusal;
import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Limits;
import dev.sheaf.error.Quote;
import io.vertx.core.http.HttpMethod;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.function.BiFunction;

/** Putting, getting and deleting a bucket's policy and its logging. */
final class PolicyAndLoggingOperations {
    private static final long MOST_BODY_BYTES = 64 << 10;
    private static final ErrorCode NO_SUCH_POLICY = new ErrorCode(404, "NoSuchBucketPolicy");
    private static final BodySchema LOGGING = BodySchema.load("oss", "PutBucketLogging");

    private PolicyAndLoggingOperations() {}

    static List<OssRoute> routes(Gatekeeper gatekeeper) {
        return List.of(
                route(PUT, "policy", Action.PUT_POLICY, PolicyAndLoggingOperations::putPolicy),
                route(GET, "policy", Action.GET_POLICY, (bucket, _) -> getPolicy(bucket)),
                route(
                        DELETE,
                        "policy",
                        Action.DELETE_POLICY,
                        (bucket, _) -> BucketSettings.deletePolicy(bucket, Reply.NO_CONTENT)),
                new OssRoute(
                        PUT,
                        "logging",
                        Action.PUT_LOGGING,
                        MOST_BODY_BYTES,
                        (request, body) -> putLogging(gatekeeper, request, body)),
                route(GET, "logging", Action.GET_LOGGING, (bucket, _) -> getLogging(bucket)),
                route(
                        DELETE,
                        "logging",
                        Action.DELETE_LOGGING,
                        (bucket, _) -> BucketSettings.stopLogging(bucket, Reply.NO_CONTENT)));
    }

    private static OssRoute route(
            HttpMethod method, String marker, Action action, BiFunction<Bucket, byte[], Step> operation) {
        return new OssRoute(
                method, marker, action, MOST_BODY_BYTES, (request, body) -> operation.apply(request.bucket(), body));
    }

    private static Step putPolicy(Bucket bucket, byte[] body) {
        try {
            return BucketSettings.putPolicy(
                    bucket, UTF_8.newDecoder().decode(ByteBuffer.wrap(body)).toString(), Reply.OK);
        } catch (CharacterCodingException _) {
            throw OssErrors.codeFor(Refusal.INVALID_POLICY)
                    .because("The policy is not UTF-8. Save it as UTF-8 and send it again.");
        }
    }

    private static Step getPolicy(Bucket bucket) {
        return Reply.verbatim(BucketSettings.policy(bucket)
                .orElseThrow(() -> NO_SUCH_POLICY.because(
                        "Bucket " + Quote.text(bucket.name()) + " has no policy. Set one with PutBucketPolicy.")));
    }

    private static Step putLogging(Gatekeeper gatekeeper, OssRequest request, byte[] bytes) {
        Bucket bucket = request.bucket();
        RequestBody body = RequestBody.parse(bytes, Limits.OSS);
        LOGGING.check(body);
        RequestBody status = body.object("BucketLoggingStatus");
        if (!status.has("LoggingEnabled")) {
            gatekeeper.checkMayStopLogging(request.caller(), bucket);
            return BucketSettings.stopLogging(bucket, Reply.OK);
        }
        RequestBody enabled = status.object("LoggingEnabled");
        var target = new LogTarget(
                enabled.text("TargetBucket"), enabled.text("TargetPrefix"), enabled.text("LoggingRole"), "");
        return BucketSettings.startLogging(bucket, target, Reply.OK);
    }

    private static Step getLogging(Bucket bucket) {
        LogTarget target = LogTarget.of(bucket.attributes()).orElse(null);
        return Reply.json(json -> {
            json.writeObjectFieldStart("BucketLoggingStatus");
            // Python clients expect this object even when logging is off.
            json.writeObjectFieldStart("LoggingEnabled");
            if (target != null) {
                json.writeStringField("TargetBucket", target.bucket());
                json.writeStringField("TargetPrefix", target.prefix());
                if (!target.role().isEmpty()) {
                    json.writeStringField("LoggingRole", target.role());
                }
            }
            json.writeEndObject();
            json.writeEndObject();
        });
    }
}
