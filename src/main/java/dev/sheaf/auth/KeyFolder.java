package dev.sheaf.auth;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * The keys of a data folder or of a store, as files. Everything here blocks, and works whether or not a server is running.
 *
 * <pre>
 * the owner   accountId, id, secret, createdAt
 * each key    id, secret, name, createdAt, and "grant.BUCKET": "LEVEL BUCKET-CREATED-AT" for each grant
 * </pre>
 *
 * A key is one file that is written once and deleted once, so commands need no lock against each other.
 */
public final class KeyFolder {
    public static final int MOST_KEYS = 10_000;
    static final Pattern KEY_ID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,127}");

    private static final int MOST_NAME_CHARACTERS = 64;
    private static final String GRANT_PREFIX = "grant.";
    private static final String DIGITS = "0123456789";
    private static final String CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    private static final SecureRandom RANDOM = new SecureRandom();

    private final KeyFiles files;

    public KeyFolder(Path dataFolder) {
        this(new LocalKeyFiles(dataFolder));
    }

    public KeyFolder(ObjectStore store) {
        this(new StoredKeyFiles(store));
    }

    KeyFolder(KeyFiles files) {
        this.files = files;
    }

    /** Returns the owner as of the server's last start, or nothing if no server has started here. */
    public Optional<Owner> owner() {
        return files.readOwner().map(KeyFolder::decodeOwner);
    }

    /** Returns every key but the owner's, oldest first. A file that cannot be read is reported and left out. */
    public List<AccessKey> keys(Consumer<SheafException> unreadable) {
        return keys(Map.of(), unreadable);
    }

    /** A key's file never changes, so those already known are not read again. */
    List<AccessKey> keys(Map<String, AccessKey> knownById, Consumer<SheafException> unreadable) {
        var faults = new ConcurrentLinkedQueue<SheafException>();
        List<Optional<AccessKey>> keys = Parallel.map(files.keyIds(), files.parallelReads(), id -> {
            try {
                return Optional.ofNullable(knownById.get(id)).or(() -> readKey(id));
            } catch (SheafException e) {
                // A store that does not answer says nothing about the key.
                if (e.problem() == Problem.STORE_UNAVAILABLE) {
                    throw e;
                }
                faults.add(e);
                return Optional.empty();
            }
        });
        faults.forEach(unreadable);
        return keys.stream()
                .flatMap(Optional::stream)
                .sorted(Comparator.comparing(AccessKey::createdAt))
                .toList();
    }

    private Optional<AccessKey> readKey(String id) {
        return files.readKey(id)
                .map(content -> key(decode(content, "Revoke that key and create another."), false))
                // A copy under another name must not keep a revoked key alive.
                .filter(key -> key.id().equals(id));
    }

    /** Makes a key. A running server accepts it by the time this returns. */
    public AccessKey create(String name, List<Grant> grants) {
        if (name.length() > MOST_NAME_CHARACTERS || !Quote.text(name).equals("'" + name + "'")) {
            throw SheafException.invalid("The name " + Quote.text(name) + " cannot label a key. Use at most "
                    + MOST_NAME_CHARACTERS + " printable characters.");
        }
        if (files.keyIds().size() >= MOST_KEYS) {
            throw SheafException.invalid(
                    "There are already " + Quote.number(MOST_KEYS) + " keys, the most allowed. Revoke one first.");
        }
        var key = new AccessKey(newKeyId(), newSecret(), false, name, now(), grants);
        files.writeKey(key.id(), DocumentFile.encode(fields(key)));
        files.announce();
        return key;
    }

    /** Removes a key, and returns whether there was one. A running server refuses it by the time this returns. */
    public boolean revoke(String id) {
        if (!KEY_ID.matcher(id).matches()) {
            return false;
        }
        boolean existed = files.deleteKey(id);
        // Even with no such key: an earlier try may have been killed between the two steps.
        files.announce();
        return existed;
    }

    /** Copies the owner and all keys as they lie, damaged or not, to where no server is running. */
    public void copyTo(KeyFolder copy) {
        Parallel.map(files.keyIds(), Math.max(files.parallelReads(), copy.files.parallelReads()), id -> {
            files.readKey(id).ifPresent(content -> copy.files.writeKey(id, content.bytes()));
            return true;
        });
        files.readOwner().ifPresent(content -> copy.files.writeOwner(content.bytes()));
    }

    static byte[] encodeOwner(Owner owner) {
        Map<String, String> fields = fields(owner.key());
        fields.put("accountId", owner.accountId());
        return DocumentFile.encode(fields);
    }

    static Owner decodeOwner(KeyFiles.Content content) {
        DocumentFile document = decode(content, "Delete it and start the server, which then makes a new owner key.");
        return new Owner(document.text("accountId"), key(document, true));
    }

    static String newKeyId() {
        return "SK" + random(CAPITALS + DIGITS, 18);
    }

    static Secret newSecret() {
        return new Secret(random(CAPITALS + "abcdefghijklmnopqrstuvwxyz" + DIGITS, 40));
    }

    /** Twelve digits suit both APIs. */
    static String newAccountId() {
        return random(DIGITS.substring(1), 1) + random(DIGITS, 11);
    }

    static Instant now() {
        return Instant.now().truncatedTo(ChronoUnit.MILLIS);
    }

    private static String random(String alphabet, int length) {
        var text = new StringBuilder();
        RANDOM.ints(length, 0, alphabet.length()).forEach(i -> text.append(alphabet.charAt(i)));
        return text.toString();
    }

    private static DocumentFile decode(KeyFiles.Content content, String remedy) {
        try {
            return DocumentFile.decode(Path.of(content.name()), content.bytes());
        } catch (SheafException e) {
            throw new SheafException(
                    e.problem(), "The key file " + content.name() + " is damaged or of a newer format. " + remedy, e);
        }
    }

    private static Map<String, String> fields(AccessKey key) {
        var fields = new HashMap<String, String>();
        fields.put("id", key.id());
        fields.put("secret", key.secret().reveal());
        fields.put("name", key.name());
        fields.put("createdAt", key.createdAt().toString());
        for (Grant grant : key.grants()) {
            fields.put(GRANT_PREFIX + grant.bucket(), grant.level().label() + " " + grant.bucketCreatedAt());
        }
        return fields;
    }

    private static AccessKey key(DocumentFile document, boolean isOwner) {
        var grants = new ArrayList<Grant>();
        document.group(GRANT_PREFIX).forEach((bucket, text) -> {
            for (Grant.Level level : Grant.Level.values()) {
                String prefix = level.label() + " ";
                if (text.startsWith(prefix)) {
                    grants.add(new Grant(bucket, Instant.parse(text.substring(prefix.length())), level));
                }
            }
        });
        return new AccessKey(
                document.text("id"),
                new Secret(document.text("secret")),
                isOwner,
                document.text("name"),
                Instant.parse(document.text("createdAt")),
                grants);
    }
}
