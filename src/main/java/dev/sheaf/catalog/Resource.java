package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.Storage;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a bucket and an index have in common: a name, a creation time, and attributes that the APIs keep on them. */
public abstract sealed class Resource permits Bucket, VectorIndex {
    private static final Logger LOG = LoggerFactory.getLogger(Resource.class);

    private final String name;

    private final Descriptor descriptor;
    private final Host host;
    private volatile boolean deleted;

    Resource(String name, Descriptor descriptor, Host host) {
        this.host = host;
        this.name = name;

        this.descriptor = descriptor;
        SheafException damage = descriptor.damage();
        if (damage != null) {
            LOG.error(damage.getMessage());
        }
    }

    public String name() {
        return name;
    }

    /** False when its own file is damaged. It can then be listed by name and deleted, and all else is refused. */
    public boolean isReadable() {
        return descriptor.damage() == null;
    }

    public boolean isDeleted() {
        return deleted;
    }

    /** In whole milliseconds, and the same after a restart. */
    public Instant createdAt() {
        return descriptor.content().createdAt();
    }

    /** The same immutable map until the attributes change, so callers can cache what they derive from it. */
    public Map<String, String> attributes() {
        return descriptor.content().attributes();
    }

    /** Lets the caller edit a copy of the attributes, and stores it. If the caller throws, nothing changes. */
    public void updateAttributes(Consumer<Map<String, String>> change) {
        change(() -> {
            requirePresent();
            descriptor.updateAttributes(change);
        });
    }

    /** Runs a change under its monitor. A cluster's lock on the catalog is always taken first. */
    final void change(Runnable change) {
        host.changeWith(() -> {
            synchronized (this) {
                change.run();
            }
        });
    }

    /** Takes in another node's change of its descriptor. */
    synchronized void reload() {
        descriptor.reload();
    }

    /** Takes in its deletion by another node. */
    synchronized void forget() {
        deleted = true;
    }

    Host host() {
        return host;
    }

    abstract SheafException missing();

    /** Deletes it for good, with all that its folder holds. */
    synchronized void remove() {
        try {
            storage().delete(folder());
        } catch (SheafException e) {
            // It may have gone all the same, and then it must take no more writes.
            deleted = !Folders.exists(storage(), folder());
            throw e;
        }
        deleted = true;
    }

    void requirePresent() {
        if (deleted) {
            throw missing();
        }
    }

    Path folder() {
        return descriptor.file().folder();
    }

    Storage storage() {
        return descriptor.file().storage();
    }

    Descriptor descriptor() {
        return descriptor;
    }
}
