package dev.sheaf.api.pipeline;

import io.vertx.core.http.HttpConnection;
import io.vertx.core.net.impl.ConnectionBase;

/** What the public Vert.x API cannot do to a connection. */
public final class Sockets {
    private Sockets() {}

    /** Closes at once. {@link HttpConnection#close} first waits for unsent data, which a stalled peer never takes. */
    public static void abort(HttpConnection connection) {
        if (connection instanceof ConnectionBase base) {
            var first = base.channel().pipeline().firstContext();
            if (first != null) {
                var _ = first.close();
            }
        } else {
            connection.close();
        }
    }
}
