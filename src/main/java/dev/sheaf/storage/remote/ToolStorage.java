package dev.sheaf.storage.remote;

import dev.sheaf.storage.ScratchFolder;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;

/** A command's way into a store, with a small cache and room for downloads that both go when it is closed. */
public final class ToolStorage implements AutoCloseable {
    private static final long CACHE_BYTES = 64 << 20;

    private final ObjectStore store;
    private final ScratchFolder scratch;
    private final SegmentCache cache;
    private final RemoteStorage storage;

    private ToolStorage(ObjectStore store, ScratchFolder scratch, SegmentCache cache, RemoteStorage storage) {
        this.store = store;
        this.scratch = scratch;
        this.cache = cache;
        this.storage = storage;
    }

    /** It may be used beside a server. */
    public static ToolStorage forReading(ObjectStore store, Path scratchParent) {
        return open(store, scratchParent, cache -> RemoteStorage.forReading(store, cache));
    }

    /** It fences any other writer. Nobody reads what it deletes, so that goes at once. */
    public static ToolStorage takeOver(ObjectStore store, Path scratchParent) {
        return open(
                store,
                scratchParent,
                cache -> RemoteStorage.takeOver(store, cache, new RemoteOptions(Duration.ZERO, Duration.ZERO)));
    }

    private static ToolStorage open(
            ObjectStore store, Path scratchParent, Function<SegmentCache, RemoteStorage> connect) {
        ScratchFolder scratch;
        try {
            scratch = ScratchFolder.createIn(scratchParent);
        } catch (IOException e) {
            throw StorageErrors.failed("make a temporary folder in", scratchParent, e);
        }
        SegmentCache cache = null;
        try {
            cache = SegmentCache.open(scratch.path().resolve("cache"), CACHE_BYTES);
            return new ToolStorage(store, scratch, cache, connect.apply(cache));
        } catch (RuntimeException e) {
            if (cache != null) {
                cache.close();
            }
            scratch.close();
            throw e;
        }
    }

    public RemoteStorage storage() {
        return storage;
    }

    public LogSalvage logSalvage() {
        return new LogSalvage(store);
    }

    public Path scratch() {
        return scratch.path();
    }

    public Path downloads() {
        return scratch.path().resolve("downloads");
    }

    @Override
    public void close() {
        try (scratch;
                cache) {
            storage.close();
        }
    }
}
