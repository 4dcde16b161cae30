package dev.sheaf.api.operations;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import org.jspecify.annotations.Nullable;

/** A row of a dialect's route table: one operation, as a client sees it. */
public interface Route {
    /** The name in the service's documents, and in logs and metrics. */
    String operation();

    HttpMethod method();

    /** The path, with a variable part in braces, as in {@code /{bucket}/}. */
    String path();

    /** The query parameter that names the operation, or "" if the method and the path do. */
    String subresource();

    /** Null if the operation takes no body, or one that is not checked by a schema. */
    @Nullable
    BodySchema schema();

    /** What a caller must be permitted. Some fields of a body need more. */
    Action permission();
}
