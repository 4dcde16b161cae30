package dev.sheaf.api.s3;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.api.operations.Route;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.function.Function;

/** A row of {@link S3Routes}. The dialect has checked the permission and the schema before the handler runs. */
record S3Route(HttpMethod method, String path, BodySchema schema, Action permission, Function<S3Request, Task> handler)
        implements Route {
    /** The path of the operations on tags. Every other is the operation's name. */
    static final String TAGS = S3Address.TAGS + "{resourceArn}";

    @Override
    public String operation() {
        return permission.s3Name();
    }

    @Override
    public String subresource() {
        return "";
    }
}
