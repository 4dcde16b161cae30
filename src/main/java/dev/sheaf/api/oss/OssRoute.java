package dev.sheaf.api.oss;

import dev.sheaf.api.Step;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;

/**
 * One operation. The dialect has checked the caller's right to an action on the account or on a bucket before the
 * handler runs. An action on an index is the handler's to check, since the body names the index.
 *
 * @param marker the query parameter that names the operation, or "" if the method alone does
 */
record OssRoute(HttpMethod method, String marker, Action action, long maxBodyBytes, Handler handler) {
    /** For an operation that takes no body. A small one is ignored. */
    static final long NO_BODY = 64 << 10;

    @FunctionalInterface
    interface Handler {
        Step run(OssRequest request, byte[] body);
    }
}
