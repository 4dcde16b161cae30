package dev.sheaf.api.s3;

import static dev.sheaf.api.s3.S3Route.post;

import dev.sheaf.api.BucketSettings;
import dev.sheaf.api.Gatekeeper;
import dev.sheaf.api.LogTarget;
import dev.sheaf.api.PageTokens;
import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.index.Page;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** The operations on buckets, their policies and their logging. No reply reports encryption, since there is none. */
record S3Buckets(Catalog catalog, Gatekeeper gatekeeper, Limits limits) {

    List<S3Route> routes() {
        return List.of(
                post(Action.CREATE_BUCKET, this::create),
                post(Action.GET_BUCKET, S3Buckets::get),
                post(Action.LIST_BUCKETS, request -> new Step.Read("", () -> list(request))),
                post(Action.DELETE_BUCKET, this::delete),
                // The schema admits only the mode that every bucket already has.
                post(Action.PUT_DEFAULT_INDEX_MODE, _ -> S3Replies.empty()),
                post(
                        Action.PUT_POLICY,
                        request -> BucketSettings.putPolicy(
                                request.bucket(), request.body().text("policy"), S3Replies.empty())),
                post(Action.GET_POLICY, S3Buckets::getPolicy),
                post(Action.DELETE_POLICY, request -> BucketSettings.deletePolicy(request.bucket(), S3Replies.empty())),
                post(Action.PUT_LOGGING, this::putLogging),
                post(Action.GET_LOGGING, S3Buckets::getLogging));
    }

    private Step create(S3Request request) {
        String name = request.body().text("vectorBucketName");
        Map<String, String> attributes = S3Tags.attributesFor(request.body());
        return new Step.Write("", () -> {
            catalog.createBucket(name, attributes, limits);
            return Reply.json(json -> json.writeStringField("vectorBucketArn", request.arn(name, null)));
        });
    }

    private static Step get(S3Request request) {
        return Reply.json(json -> {
            json.writeObjectFieldStart("vectorBucket");
            summary(request, request.bucket()).write(json);
            json.writeStringField("defaultIndexMode", S3Replies.INDEX_MODE);
            json.writeEndObject();
        });
    }

    private Reply list(S3Request request) {
        RequestBody body = request.body();
        Page<Bucket> page = gatekeeper.visibleBuckets(
                request.caller(),
                body.text("prefix"),
                PageTokens.lastName(body.text("nextToken")),
                body.integer("maxResults", S3Replies.DEFAULT_PAGE),
                _ -> true);
        return S3Replies.listing("vectorBuckets", page, Bucket::name, bucket -> summary(request, bucket));
    }

    private Step delete(S3Request request) {
        return new Step.Write("", () -> {
            catalog.deleteBucket(request.bucket());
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

    private static Step getPolicy(S3Request request) {
        String policy = BucketSettings.policy(request.bucket())
                .orElseThrow(() -> S3Errors.NOT_FOUND.because(
                        "The specified vector bucket policy could not be found. Set one with PutVectorBucketPolicy."));
        return Reply.json(json -> json.writeStringField("policy", policy));
    }

    private Step putLogging(S3Request request) {
        RequestBody status = request.body().object("vectorBucketLoggingStatus");
        if (!status.has("loggingEnabled")) {
            gatekeeper.checkMayStopLogging(request.caller(), request.bucket());
            return BucketSettings.stopLogging(request.bucket(), S3Replies.empty());
        }
        RequestBody enabled = status.object("loggingEnabled");
        String dateSource = enabled.object("targetObjectKeyFormat")
                .object("partitionedPrefix")
                .text("partitionDateSource");
        var target = new LogTarget(enabled.text("targetBucket"), enabled.text("targetPrefix"), "", dateSource);
        return BucketSettings.startLogging(request.bucket(), target, S3Replies.empty());
    }

    private static Step getLogging(S3Request request) {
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
