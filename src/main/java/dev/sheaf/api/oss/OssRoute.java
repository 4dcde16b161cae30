package dev.sheaf.api.oss;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.api.operations.Route;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A row of {@link OssRoutes}. The dialect has checked the permission and the schema before the handler runs. */
record OssRoute(
        HttpMethod method,
        String subresource,
        @Nullable BodySchema schema,
        Action permission,
        Function<OssRequest, Task> handler)
        implements Route {
    @Override
    public String operation() {
        return permission.ossName();
    }

    @Override
    public String path() {
        return takesBucket() ? "/{bucket}/" : "/";
    }

    boolean takesBucket() {
        return permission != Action.LIST_BUCKETS && permission != Action.CLUSTER_STATUS;
    }
}
