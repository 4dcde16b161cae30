package dev.sheaf.api.s3;

import dev.sheaf.api.accesslog.LogTarget;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.BucketSettings;
import dev.sheaf.api.operations.PageTokens;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Utf8;
import dev.sheaf.index.Page;
import java.time.Instant;
import java.util.Map;

/** The operations on buckets, their policies and their logging. No reply reports encryption, since there is none. */
final class S3Buckets {

    private static final int MOST_LOG_PREFIX_BYTES = 800;

    private S3Buckets() {}

    static Task create(S3Request request) {
        String name = request.body().text("vectorBucketName");
        Map<String, String> attributes = S3Tags.attributesFor(request.body());
        return new Task.Write("", () -> {
            request.api().catalog().createBucket(name, attributes, request.api().limits());
            return Reply.json(json -> json.writeStringField("vectorBucketArn", request.arn(name, null)));
        });
    }

    static Task get(S3Request request) {
        return Reply.json(json -> {
            json.writeObjectFieldStart("vectorBucket");
            summary(request, request.bucket()).write(json);
            json.writeStringField("defaultIndexMode", S3Replies.INDEX_MODE);
            json.writeEndObject();
        });
    }

    static Task list(S3Request request) {
        return new Task.Read("", () -> page(request));
    }

    private static Reply page(S3Request request) {
        RequestBody body = request.body();
        Page<Bucket> page = request.api()
                .authorizer()
                .visibleBuckets(
                        request.caller(),
                        body.text("prefix"),
                        PageTokens.lastName(body.text("nextToken")),
                        body.integer("maxResults", S3Replies.DEFAULT_PAGE),
                        _ -> true);
        return S3Replies.listing("vectorBuckets", page, Bucket::name, bucket -> summary(request, bucket));
    }

    static Task delete(S3Request request) {
        return new Task.Write("", () -> {
            request.api().catalog().deleteBucket(request.bucket());
            return S3Replies.empty();
        });
    }

    private static Reply.Fields summary(S3Request request, Bucket bucket) {
        return json -> {
            json.writeStringField("vectorBucketName", bucket.name());
            json.writeStringField("vectorBucketArn", request.arn(bucket.name(), null));
            S3Replies.writeCreationTime(json, bucket.isReadable() ? bucket.createdAt() : Instant.EPOCH);
        };
    }

    /** The schema admits only the mode that every bucket already has. */
    static Task putDefaultIndexMode(S3Request request) {
        return S3Replies.empty();
    }

    static Task putPolicy(S3Request request) {
        return BucketSettings.putPolicy(request.bucket(), request.body().text("policy"), S3Replies.empty());
    }

    static Task deletePolicy(S3Request request) {
        return BucketSettings.deletePolicy(request.bucket(), S3Replies.empty());
    }

    static Task getPolicy(S3Request request) {
        String policy = BucketSettings.policy(request.bucket())
                .orElseThrow(() -> S3Errors.NOT_FOUND.because(
                        "The specified vector bucket policy could not be found. Set one with PutVectorBucketPolicy."));
        return Reply.json(json -> json.writeStringField("policy", policy));
    }

    static Task putLogging(S3Request request) {
        RequestBody status = request.body().object("vectorBucketLoggingStatus");
        if (!status.has("loggingEnabled")) {
            request.api().authorizer().checkMayStopLogging(request.caller(), request.bucket());
            return BucketSettings.stopLogging(request.bucket(), S3Replies.empty());
        }
        RequestBody enabled = status.object("loggingEnabled");
        String dateSource = enabled.object("targetObjectKeyFormat")
                .object("partitionedPrefix")
                .text("partitionDateSource");
        var target = new LogTarget(enabled.text("targetBucket"), enabled.text("targetPrefix"), "", dateSource);
        int bytes = Utf8.length(Utf8.requireWellFormed(target.prefix()));
        if (bytes > MOST_LOG_PREFIX_BYTES) {
            throw SheafException.invalid("targetPrefix has " + Quote.number(bytes) + " bytes, and the limit is "
                    + MOST_LOG_PREFIX_BYTES + ". Shorten it.");
        }
        return BucketSettings.startLogging(request.bucket(), target, S3Replies.empty());
    }

    static Task getLogging(S3Request request) {
        LogTarget target = LogTarget.of(request.bucket().attributes()).orElse(null);
        return Reply.json(json -> {
            json.writeObjectFieldStart("vectorBucketLoggingStatus");
            if (target != null) {
                json.writeObjectFieldStart("loggingEnabled");
                json.writeStringField("targetBucket", target.bucket());
                json.writeStringField("targetPrefix", target.prefix());
                json.writeObjectFieldStart("targetObjectKeyFormat");
                json.writeObjectFieldStart("partitionedPrefix");
                json.writeStringField(
                        "partitionDateSource", target.dateSource().isEmpty() ? "EventTime" : target.dateSource());
                json.writeEndObject();
                json.writeEndObject();
                json.writeEndObject();
            }
            json.writeEndObject();
        });
    }
}
