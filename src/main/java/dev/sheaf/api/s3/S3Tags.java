package dev.sheaf.api.s3;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.operations.Tags;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The operations on the tags of a bucket or an index. */
final class S3Tags {
    private S3Tags() {}

    /** Returns the attributes that hold the body's {@code tags}. */
    static Map<String, String> attributesFor(RequestBody body) {
        var attributes = new HashMap<String, String>();
        addTags(body, attributes);
        return attributes;
    }

    private static void addTags(RequestBody body, Map<String, String> attributes) {
        RequestBody tags = body.object("tags");
        tags.fields().fieldNames().forEach(key -> Tags.put(attributes, key, tags.text(key)));
    }

    static Task tag(S3Request request) {
        return update(request, attributes -> addTags(request.body(), attributes));
    }

    static Task untag(S3Request request) {
        List<String> keys = request.address().values("tagKeys");
        return update(request, attributes -> keys.forEach(key -> Tags.remove(attributes, key)));
    }

    static Task list(S3Request request) {
        Map<String, String> tags = Tags.in(
                request.indexName() == null
                        ? request.bucket().attributes()
                        : request.index().attributes());
        return Reply.json(json -> {
            json.writeObjectFieldStart("tags");
            for (Map.Entry<String, String> tag : tags.entrySet()) {
                json.writeStringField(tag.getKey(), tag.getValue());
            }
            json.writeEndObject();
        });
    }

    private static Task update(S3Request request, Consumer<Map<String, String>> change) {
        return new Task.Write(request.bucket().name(), () -> {
            if (request.indexName() == null) {
                request.bucket().updateAttributes(change);
            } else {
                request.index().updateAttributes(change);
            }
            return S3Replies.empty();
        });
    }
}
