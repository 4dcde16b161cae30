package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import java.util.List;
import java.util.UUID;

/**
 * What a store's prefix holds as a whole: nothing, a server's data, or a copy that is not finished. Each try at a copy
 * has a marker of its own, so one that has been replaced cannot declare another's finished.
 */
public record StorePrefix(ObjectStore store) {
    private static final String UNFINISHED = "unfinished-copy/";

    /** What the layers above the catalog keep. */
    private static final List<String> KEYS_AND_LOGS = List.of("auth/", "logs/");

    private static final List<String> CONTENT = List.of("catalog/", "data/", "auth/", "logs/");

    /** For a server. It deletes what it takes for its own orphans, so it must not share these names. */
    public void requireServable() {
        requireFinished();
        // The second look is for a node that is making its first start beside this one.
        if (!RemoteStorage.holdsData(store) && hasContent() && !RemoteStorage.holdsData(store)) {
            throw SheafException.invalid(store.name() + " holds objects that are not Sheaf's, under "
                    + String.join(" or ", CONTENT) + ". Give Sheaf a prefix of its own.");
        }
    }

    /** For a tool, which must not take a mistyped prefix for an empty server. */
    public void requireData() {
        requireFinished();
        if (!RemoteStorage.holdsData(store)) {
            throw SheafException.invalid(
                    "No server has started on " + store.name() + ". Check the bucket and the prefix.");
        }
    }

    public void requireFinished() {
        if (!markers().isEmpty()) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    store.name() + " is a copy that is not finished, so it may lack data. Wait for 'sheaf copy', or run"
                            + " it again if it failed.");
        }
    }

    /**
     * Marks an empty prefix so that no server starts on it, and returns the marker. If a copy failed in it, its keys and
     * access logs are deleted; its buckets are left to whoever takes over.
     */
    public String beginCopy() {
        requireFreeFor("");
        String marker = UNFINISHED + UUID.randomUUID();
        store.put(marker, new byte[0]);
        List<String> earlier;
        try {
            earlier = requireFreeFor(marker);
        } catch (SheafException e) {
            store.delete(List.of(marker));
            throw e;
        }
        if (!earlier.isEmpty()) {
            KEYS_AND_LOGS.forEach(prefix -> store.delete(keysUnder(prefix)));
            store.delete(earlier);
        }
        return marker;
    }

    public void finishCopy(String marker) {
        if (!markers().equals(List.of(marker))) {
            throw SheafException.invalid("Another copy into " + store.name() + " has begun. Run one at a time.");
        }
        store.delete(List.of(marker));
    }

    /** Returns the markers of earlier tries. */
    private List<String> requireFreeFor(String ownMarker) {
        List<String> earlier =
                markers().stream().filter(key -> !key.equals(ownMarker)).toList();
        if (earlier.isEmpty() && (RemoteStorage.holdsData(store) || hasContent())) {
            throw SheafException.invalid(store.name() + " already has content. Choose a new or an empty prefix.");
        }
        return earlier;
    }

    private boolean hasContent() {
        return CONTENT.stream().anyMatch(prefix -> !keysUnder(prefix).isEmpty());
    }

    private List<String> markers() {
        return keysUnder(UNFINISHED);
    }

    private List<String> keysUnder(String prefix) {
        return store.list(prefix, "").stream().map(ObjectStore.Item::key).toList();
    }
}
