package dev.sheaf.api.pipeline;

import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.error.Problem;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpServerRequest;

/** One wire protocol. All its methods run on an event loop, and must not block. */
public interface Dialect {
    /** The name in logs and metrics. */
    String name();

    /** Whether the request is written in this dialect. The last dialect of a pipeline gets all that is left. */
    boolean claims(HttpServerRequest request);

    /** With an object store: whether the answer depends on what another server or a command may have changed there. */
    default boolean needsLease(HttpServerRequest request) {
        return true;
    }

    /** Names the operation on the exchange, and checks credentials as far as that is possible without the body. */
    BodyHandler open(Exchange exchange);

    ErrorCode codeFor(Problem problem);

    ErrorCode codeFor(Refusal refusal);

    Reply error(Exchange exchange, ErrorCode code, String message);

    /** Adds the headers that every response carries, such as the request id. */
    void addCommonHeaders(Exchange exchange, MultiMap headers);
}
