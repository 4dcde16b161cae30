package dev.sheaf.api.operations;

import dev.sheaf.api.security.Authenticator;
import dev.sheaf.api.security.Authorizer;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.cluster.ClusterNode;
import org.jspecify.annotations.Nullable;

/**
 * What the operations of one dialect work with.
 *
 * @param cluster null for a single server
 */
public record ApiContext(
        Catalog catalog,
        Authenticator authenticator,
        Authorizer authorizer,
        ApiOptions options,
        @Nullable ClusterNode cluster) {
    public Limits limits() {
        return options.limits();
    }

    public VectorWrites writes() {
        return new VectorWrites(options.limits());
    }

    public VectorReads reads() {
        return new VectorReads(options.limits());
    }

    public VectorQueries queries() {
        return new VectorQueries(options.limits(), options.targetRecall());
    }
}
