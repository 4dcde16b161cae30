package dev.sheaf.auth;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * The keys of a data folder, as files. Everything here blocks, and works whether or not a server is running.
 *
 * <pre>
 * auth/owner     accountId, id, secret, createdAt
 * auth/keys/ID   id, secret, name, createdAt, and "grant.BUCKET": "LEVEL BUCKET-CREATED-AT" for each grant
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

    private final Path folder;
    private final Path ownerFile;
    private final Path keysFolder;

    public KeyFolder(Path dataFolder) {
        folder = dataFolder.resolve("auth");
        ownerFile = folder.resolve("owner");
        keysFolder = folder.resolve("keys");
    }

    /** Returns the owner as of the server's last start, or nothing if no server has started here. */
    public Optional<Owner> owner() {
        if (Files.notExists(ownerFile)) {
            return Optional.empty();
        }
        DocumentFile document = read(ownerFile, "Delete it and start the server, which then makes a new owner key.");
        return Optional.of(new Owner(document.text("accountId"), key(document, true)));
    }

    /** Returns every key but the owner's, oldest first. A file that cannot be read is reported and left out. */
    public List<AccessKey> keys(Consumer<SheafException> unreadable) {
        return keys(Map.of(), unreadable);
    }

    /** A key's file never changes, so those already known are not read again. */
    List<AccessKey> keys(Map<String, AccessKey> knownById, Consumer<SheafException> unreadable) {
        var keys = new ArrayList<AccessKey>();
        for (Path file : keyFiles()) {
            try {
                String id = String.valueOf(file.getFileName());
                AccessKey key = knownById.get(id);
                if (key == null) {
                    key = key(read(file, "Revoke that key and create another."), false);
                }
                // A copy under another name must not keep a revoked key alive.
                if (key.id().equals(id)) {
                    keys.add(key);
                }
            } catch (SheafException e) {
                if (Files.exists(file)) {
                    unreadable.accept(e);
                }
            }
        }
        keys.sort(Comparator.comparing(AccessKey::createdAt));
        return keys;
    }

    /** Makes a key. A running server accepts it by the time this returns. */
    public AccessKey create(String name, List<Grant> grants) {
        if (name.length() > MOST_NAME_CHARACTERS || !Quote.text(name).equals("'" + name + "'")) {
            throw SheafException.invalid("The name " + Quote.text(name) + " cannot label a key. Use at most "
                    + MOST_NAME_CHARACTERS + " printable characters.");
        }
        if (keyFiles().size() >= MOST_KEYS) {
            throw SheafException.invalid(
                    "There are already " + Quote.number(MOST_KEYS) + " keys, the most allowed. Revoke one first.");
        }
        if (!Files.isDirectory(keysFolder)) {
            prepare();
        }
        var key = new AccessKey(newKeyId(), newSecret(), false, name, now(), grants);
        write(keysFolder.resolve(key.id()), fields(key));
        reloadSignal().sendAndWait();
        return key;
    }

    /** Removes a key, and returns whether there was one. A running server refuses it by the time this returns. */
    public boolean revoke(String id) {
        if (!KEY_ID.matcher(id).matches()) {
            return false;
        }
        Path file = keysFolder.resolve(id);
        try {
            if (!Files.deleteIfExists(file)) {
                return false;
            }
            DurableFiles.sync(keysFolder);
        } catch (IOException e) {
            throw StorageErrors.failed("delete", file, e);
        }
        reloadSignal().sendAndWait();
        return true;
    }

    /** Copies the owner and all keys into another data folder, for a backup. */
    public void copyTo(KeyFolder backup) {
        backup.prepare();
        var files = new ArrayList<>(keyFiles());
        files.add(ownerFile);
        for (Path file : files) {
            try {
                DurableFiles.copy(file, backup.folder.resolve(folder.relativize(file)));
            } catch (IOException e) {
                if (Files.exists(file)) {
                    throw StorageErrors.failed("copy", file, e);
                }
            }
        }
    }

    void saveOwner(Owner owner) {
        Map<String, String> fields = fields(owner.key());
        fields.put("accountId", owner.accountId());
        write(ownerFile, fields);
    }

    ReloadSignal reloadSignal() {
        return new ReloadSignal(folder);
    }

    /** Makes the folders, closed to other users even if a restored copy had them open. */
    void prepare() {
        try {
            DurableFiles.createFolder(folder);
            Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
            DurableFiles.createFolder(keysFolder);
        } catch (IOException e) {
            throw StorageErrors.failed("create", folder, e);
        }
    }

    private List<Path> keyFiles() {
        try {
            return DurableFiles.children(keysFolder).stream()
                    .filter(file -> !DurableFiles.isScratch(file))
                    .toList();
        } catch (IOException e) {
            throw StorageErrors.failed("list", keysFolder, e);
        }
    }

    Path keysFolder() {
        return keysFolder;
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

    private void write(Path file, Map<String, String> fields) {
        DocumentFile.write(
                file, fields, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        try {
            // A key made under sudo must still be readable by the user that the server runs as.
            if (!Files.getOwner(file).equals(Files.getOwner(folder))) {
                Files.setOwner(file, Files.getOwner(folder));
                DurableFiles.sync(file);
            }
        } catch (IOException e) {
            throw StorageErrors.failed("set the owner of", file, e);
        }
    }

    private static DocumentFile read(Path file, String remedy) {
        try {
            return DocumentFile.read(file);
        } catch (SheafException e) {
            if (e.problem() != Problem.UNREADABLE_FILE) {
                throw e;
            }
            throw new SheafException(
                    e.problem(), "The key file " + file + " is damaged or of a newer format. " + remedy, e);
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
