package dev.sheaf.api.s3;

import dev.sheaf.api.Reply;
import dev.sheaf.api.RequestBody;
import dev.sheaf.api.Step;
import dev.sheaf.api.Tags;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The operations on the tags of a bucket or an index. */
final class S3Tags {
    private S3Tags() {}

    static List<S3Route> routes() {
        return List.of(
                S3Route.tags(HttpMethod.POST, Action.TAG_RESOURCE, S3Tags::tag),
                S3Route.tags(HttpMethod.DELETE, Action.UNTAG_RESOURCE, S3Tags::untag),
                S3Route.tags(HttpMethod.GET, Action.LIST_TAGS, S3Tags::list));
    }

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

    private static Step tag(S3Request request) {
        return update(request, attributes -> addTags(request.body(), attributes));
    }

    private static Step untag(S3Request request) {
        List<String> keys = request.address().values("tagKeys");
        return update(request, attributes -> keys.forEach(key -> Tags.remove(attributes, key)));
    }

    private static Step list(S3Request request) {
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

    private static Step update(S3Request request, Consumer<Map<String, String>> change) {
        return new Step.Write(request.bucket().name(), () -> {
            if (request.indexName() == null) {
                request.bucket().updateAttributes(change);
            } else {
                request.index().updateAttributes(change);
            }
            return S3Replies.empty();
        });
    }
}
