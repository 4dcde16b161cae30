package dev.sheaf.catalog;

import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.index.engine.IndexAccess;
import dev.sheaf.segment.Shape;
import java.security.SecureRandom;
import java.util.function.Supplier;

/** Where a catalog's indexes run, and who else may change it: a single server, or a node of a cluster. */
public interface Host {
    /** The id is {@link VectorIndex#id}. */
    record IndexName(String bucket, String index, String id) {}

    Engine engine();

    default IndexAccess index(IndexName name, IndexFolder folder, Shape shape) {
        return engine().index(folder, shape);
    }

    default long newIndexId() {
        return new SecureRandom().nextLong();
    }

    /** Runs a change of buckets, indexes or their attributes, perhaps several times, on a catalog that is up to date. */
    default <T> T change(Supplier<T> change) {
        return change.get();
    }

    default void changeWith(Runnable change) {
        change(() -> {
            change.run();
            return true;
        });
    }
}
