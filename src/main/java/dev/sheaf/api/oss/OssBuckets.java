package dev.sheaf.api.oss;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.operations.Tags;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.error.Quote;
import dev.sheaf.index.Page;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** Creating, describing, listing and deleting buckets. */
final class OssBuckets {
    /** Only a new bucket must have such a name: one made through the other API may have a longer one. */
    private static final Pattern NAME = Pattern.compile("[a-z0-9][a-z0-9-]{1,30}[a-z0-9]");

    private static final String RESOURCE_GROUP_HEADER = "x-oss-resource-group-id";
    private static final String RESOURCE_GROUP_ATTRIBUTE = "resourceGroupId";
    private static final int DEFAULT_PAGE = 100;
    private static final int LARGEST_PAGE = 1_000;

    private OssBuckets() {}

    static Task create(OssRequest request) {
        String name = request.target().bucket();
        if (!NAME.matcher(name).matches()) {
            throw OssErrors.INVALID_BUCKET_NAME.because("The bucket name " + Quote.text(name) + " is not allowed."
                    + " Use 3 to 32 lower-case letters, digits and hyphens, with no hyphen at either end.");
        }
        String group = requestedGroup(request);
        Map<String, String> attributes =
                Tags.fromHeader(request.exchange().request().getHeader("x-oss-bucket-tagging"));
        if (!group.isEmpty()) {
            attributes.put(RESOURCE_GROUP_ATTRIBUTE, group);
        }
        return new Task.Write("", () -> {
            request.api().catalog().createBucket(name, attributes, request.api().limits());
            return Reply.OK.withHeader("Location", "/" + name);
        });
    }

    static Task get(OssRequest request) {
        return Reply.json(json -> {
            json.writeFieldName("BucketInfo");
            write(json, request, request.bucket());
        });
    }

    static Task list(OssRequest request) {
        return new Task.Read(
                "",
                () -> request.api().cluster() == null
                        ? page(request)
                        : page(request).withHeader(OssCluster.HEADER, "true"));
    }

    private static Reply page(OssRequest request) {
        String prefix = request.target().parameter("prefix");
        String marker = request.target().parameter("marker");
        int maxKeys = maxKeys(request.target().parameter("max-keys"));
        String group = requestedGroup(request);
        Page<Bucket> page = request.api()
                .authorizer()
                .visibleBuckets(
                        request.caller(),
                        prefix,
                        marker,
                        maxKeys,
                        bucket -> group.isEmpty() || group.equals(groupOf(bucket)));
        return Reply.json(json -> {
            json.writeObjectFieldStart("ListAllMyBucketsResult");
            json.writeStringField("Prefix", prefix);
            json.writeStringField("Marker", marker);
            json.writeNumberField("MaxKeys", maxKeys);
            json.writeBooleanField("IsTruncated", page.more());
            if (page.more()) {
                json.writeStringField("NextMarker", page.items().getLast().name());
            }
            json.writeArrayFieldStart("Buckets");
            for (Bucket bucket : page.items()) {
                write(json, request, bucket);
            }
            json.writeEndArray();
            json.writeEndObject();
        });
    }

    static Task delete(OssRequest request) {
        return new Task.Write("", () -> {
            request.api().catalog().deleteBucket(request.bucket());
            return Reply.NO_CONTENT;
        });
    }

    private static int maxKeys(String text) {
        if (text.isEmpty()) {
            return DEFAULT_PAGE;
        }
        int maxKeys = text.matches("[0-9]{1,9}") ? Integer.parseInt(text) : 0;
        if (maxKeys < 1 || maxKeys > LARGEST_PAGE) {
            throw OssErrors.INVALID_ARGUMENT.because("max-keys is " + Quote.text(text) + ", but must be from 1 to "
                    + Quote.number(LARGEST_PAGE) + ". Follow NextMarker for more.");
        }
        return maxKeys;
    }

    private static String requestedGroup(OssRequest request) {
        return Objects.requireNonNullElse(request.exchange().request().getHeader(RESOURCE_GROUP_HEADER), "");
    }

    private static String groupOf(Bucket bucket) {
        return bucket.isReadable() ? bucket.attributes().getOrDefault(RESOURCE_GROUP_ATTRIBUTE, "") : "";
    }

    private static void write(JsonGenerator json, OssRequest request, Bucket bucket) throws IOException {
        json.writeStartObject();
        json.writeStringField("Name", request.arn(bucket.name()));
        json.writeStringField("Location", "oss-" + request.region());
        json.writeStringField("Region", request.region());
        json.writeStringField(
                "CreationDate", OssRequest.time(bucket.isReadable() ? bucket.createdAt() : Instant.EPOCH));
        json.writeStringField("ExtranetEndpoint", request.target().endpoint());
        json.writeStringField("IntranetEndpoint", request.target().endpoint());
        json.writeStringField("ResourceGroupId", groupOf(bucket));
        json.writeEndObject();
    }
}
