package dev.sheaf.api.s3;

import dev.sheaf.api.BodySchema;
import dev.sheaf.api.Step;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.function.Function;

/**
 * One operation, with the schema of its name.
 *
 * @param path the whole path, or {@link S3Address#TAGS} if an ARN follows
 */
record S3Route(HttpMethod method, String path, Action action, BodySchema schema, Function<S3Request, Step> handler) {

    static S3Route post(Action action, Function<S3Request, Step> handler) {
        return new S3Route(
                HttpMethod.POST, "/" + action.s3Name(), action, BodySchema.load("s3", action.s3Name()), handler);
    }

    static S3Route tags(HttpMethod method, Action action, Function<S3Request, Step> handler) {
        return new S3Route(method, S3Address.TAGS, action, BodySchema.load("s3", action.s3Name()), handler);
    }
}
