package dev.sheaf.api.oss;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.accesslog.LogTarget;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.api.operations.BucketSettings;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.nio.charset.CharacterCodingException;

/** Putting, getting and deleting a bucket's policy and its logging. */
final class OssBucketSettings {
    private static final ErrorCode NO_SUCH_POLICY = new ErrorCode(404, "NoSuchBucketPolicy");

    private OssBucketSettings() {}

    static Task putPolicy(OssRequest request) {
        try {
            return BucketSettings.putPolicy(
                    request.bucket(), UTF_8.newDecoder().decode(request.bytes()).toString(), Reply.OK);
        } catch (CharacterCodingException _) {
            throw OssErrors.codeFor(Refusal.INVALID_POLICY)
                    .because("The policy is not UTF-8. Save it as UTF-8 and send it again.");
        }
    }

    static Task getPolicy(OssRequest request) {
        Bucket bucket = request.bucket();
        return Reply.verbatim(BucketSettings.policy(bucket)
                .orElseThrow(() -> NO_SUCH_POLICY.because(
                        "Bucket " + Quote.text(bucket.name()) + " has no policy. Set one with PutBucketPolicy.")));
    }

    static Task deletePolicy(OssRequest request) {
        return BucketSettings.deletePolicy(request.bucket(), Reply.NO_CONTENT);
    }

    static Task putLogging(OssRequest request) {
        Bucket bucket = request.bucket();
        RequestBody status = request.body().object("BucketLoggingStatus");
        if (!status.has("LoggingEnabled")) {
            request.api().authorizer().checkMayStopLogging(request.caller(), bucket);
            return BucketSettings.stopLogging(bucket, Reply.OK);
        }
        RequestBody enabled = status.object("LoggingEnabled");
        var target = new LogTarget(
                enabled.text("TargetBucket"), enabled.text("TargetPrefix"), enabled.text("LoggingRole"), "");
        int length = LogTarget.length(target.prefix());
        if (length > LogTarget.LONGEST_STEP) {
            throw SheafException.invalid("The target prefix " + Quote.text(target.prefix()) + " takes " + length
                    + " characters in a file's path, and the limit is " + LogTarget.LONGEST_STEP + ". Shorten it.");
        }
        return BucketSettings.startLogging(bucket, target, Reply.OK);
    }

    static Task deleteLogging(OssRequest request) {
        return BucketSettings.stopLogging(request.bucket(), Reply.NO_CONTENT);
    }

    static Task getLogging(OssRequest request) {
        LogTarget target = LogTarget.of(request.bucket().attributes()).orElse(null);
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
