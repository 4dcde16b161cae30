package dev.sheaf.auth;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.Lease;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

/** Keys in an object store: {@code auth/keys/ID}, and {@code auth/owner/REVISION}, of which the highest counts. */
record StoredKeyFiles(ObjectStore store) implements KeyFiles {
    private static final String OWNER = "auth/owner/";
    private static final String KEYS = "auth/keys/";
    private static final int MOST_ATTEMPTS = 20;

    private record Revision(long number, Optional<Content> content) {}

    @Override
    public Optional<Content> readOwner() {
        return newestOwner().content();
    }

    @Override
    public void writeOwner(byte[] content) {
        reviseOwner(_ -> content);
    }

    /**
     * Stores the next revision, even if it is the same. That takes the number from any writer that stalled after it had
     * read the last one, so such a writer comes to call {@code change} again.
     */
    void reviseOwner(Function<Optional<Content>, byte[]> change) {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            Revision newest = newestOwner();
            if (store.create(ownerKey(newest.number() + 1), change.apply(newest.content()))) {
                store.delete(ownerRevisions().stream()
                        .filter(number -> number <= newest.number())
                        .map(StoredKeyFiles::ownerKey)
                        .toList());
                return;
            }
        }
        throw ownerKeepsChanging();
    }

    private Revision newestOwner() {
        for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
            List<Long> numbers = ownerRevisions();
            if (numbers.isEmpty()) {
                return new Revision(0, Optional.empty());
            }
            Optional<Content> content = read(ownerKey(numbers.getLast()));
            if (content.isPresent()) {
                return new Revision(numbers.getLast(), content);
            }
        }
        throw ownerKeepsChanging();
    }

    private List<Long> ownerRevisions() {
        return namesUnder(OWNER).stream()
                .filter(name -> name.matches("[0-9]{12}"))
                .map(Long::valueOf)
                .toList();
    }

    private static String ownerKey(long revision) {
        return OWNER + String.format(Locale.ROOT, "%012d", revision);
    }

    private SheafException ownerKeepsChanging() {
        return new SheafException(
                Problem.STORE_UNAVAILABLE,
                "Servers keep starting on " + store.name() + ". Run only one on it, and try again.");
    }

    @Override
    public List<String> keyIds() {
        return namesUnder(KEYS).stream()
                .filter(KeyFolder.KEY_ID.asMatchPredicate())
                .toList();
    }

    @Override
    public Optional<Content> readKey(String id) {
        return read(KEYS + id);
    }

    @Override
    public void writeKey(String id, byte[] content) {
        store.put(KEYS + id, content);
    }

    @Override
    public boolean deleteKey(String id) {
        boolean existed = store.exists(KEYS + id);
        if (existed) {
            store.delete(List.of(KEYS + id));
        }
        return existed;
    }

    @Override
    public int parallelReads() {
        return 64;
    }

    @Override
    public void announce() {
        try {
            Lease.announce(store);
        } catch (SheafException e) {
            throw new SheafException(
                    e.problem(),
                    "The change is saved, but a running server could not be told of it. See 'sheaf keys list', and run"
                            + " the command again. " + e.getMessage(),
                    e);
        }
    }

    private List<String> namesUnder(String prefix) {
        return store.list(prefix, "").stream()
                .map(item -> item.key().substring(prefix.length()))
                .toList();
    }

    private Optional<Content> read(String key) {
        return store.get(key).map(bytes -> new Content(store.name() + "/" + key, bytes));
    }
}
