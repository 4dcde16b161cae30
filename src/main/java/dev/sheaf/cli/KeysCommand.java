package dev.sheaf.cli;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Grant;
import dev.sheaf.auth.Owner;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.PrintWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Creates, lists and revokes the access keys of a data folder or a store. */
@Command(
        name = "keys",
        description = "Create, list and revoke access keys.",
        synopsisSubcommandLabel = "COMMAND",
        footerHeading =
                "%nRun these on the server's machine, or with --store anywhere. The server may be running or stopped.%n%nExamples:%n",
        footer = {
            "  sheaf keys create --name website --read-only docs",
            "  sheaf keys list --data /var/lib/sheaf",
            "  sheaf keys revoke SK7Q2M4X9T1B5N8C3D6F",
        })
final class KeysCommand {
    @Spec
    private CommandSpec spec;

    @Mixin
    private DataOption data;

    @Command(
            name = "create",
            description = "Make a key and show its secret, once. It can do only what it is granted here, or what a"
                    + " bucket's policy allows it.",
            footerHeading = "%nExamples:%n",
            footer = {
                "  sheaf keys create --name website --read-only docs",
                "  sheaf keys create --read-write docs --read-only archive --json",
            })
    void create(
            @Option(names = "--name", paramLabel = "TEXT", defaultValue = "", description = "A label for listings.")
                    String name,
            @Option(
                            names = "--read-only",
                            paramLabel = "BUCKET",
                            split = ",",
                            description = "Let it get, list and query in this bucket.")
                    @Nullable
                    List<String> readOnly,
            @Option(
                            names = "--read-write",
                            paramLabel = "BUCKET",
                            split = ",",
                            description = "Let it also write vectors, and create and delete indexes.")
                    @Nullable
                    List<String> readWrite,
            @Option(names = "--json", description = "Print JSON.") boolean json) {
        String accountId;
        AccessKey key;
        try (ServerData server = data.open()) {
            accountId = owner(server).accountId();
            var grants = new TreeMap<String, Grant>();
            addGrants(server, grants, readOnly, Grant.Level.READ_ONLY);
            addGrants(server, grants, readWrite, Grant.Level.READ_WRITE);
            key = server.keys().create(name, List.copyOf(grants.values()));
        }
        if (json) {
            out().println(toJson(key, _ -> false)
                    .put("accessKeySecret", key.secret().reveal())
                    .put("accountId", accountId)
                    .encodePrettily());
        } else {
            out().println("SHEAF_ACCESS_KEY_ID=" + key.id());
            out().println("SHEAF_ACCESS_KEY_SECRET=" + key.secret().reveal());
            out().println("SHEAF_ACCOUNT_ID=" + accountId);
        }
        err().println("Created a key with " + access(key, _ -> false) + ". Keep the secret: it is not shown again.");
    }

    @Command(name = "list", description = "List the keys and their grants, without their secrets.")
    int list(@Option(names = "--json", description = "Print JSON.") boolean json) {
        var unreadable = new ArrayList<SheafException>();
        try (ServerData server = data.open()) {
            var keys = new ArrayList<>(List.of(owner(server).key()));
            keys.addAll(server.keys().keys(unreadable::add));
            Predicate<Grant> lapsed = grant -> hasLapsed(server, grant);
            if (json) {
                out().println(new JsonArray(
                                keys.stream().map(key -> toJson(key, lapsed)).toList())
                        .encodePrettily());
            } else {
                printTable(keys, lapsed);
            }
        }
        unreadable.forEach(problem -> err().println("sheaf: " + problem.getMessage()));
        return unreadable.isEmpty() ? ExitCode.OK : ExitCode.SOFTWARE;
    }

    @Command(name = "revoke", description = "Delete a key for good. A running server refuses it from then on.")
    void revoke(@Parameters(paramLabel = "KEY_ID", description = "As 'sheaf keys list' shows it.") String id) {
        try (ServerData server = data.open()) {
            if (id.equals(owner(server).key().id())) {
                throw SheafException.invalid(
                        "That is the owner's key, which cannot be revoked. To replace it, restart the"
                                + " server with new values in SHEAF_ACCESS_KEY_ID and SHEAF_ACCESS_KEY_SECRET.");
            }
            if (!server.keys().revoke(id)) {
                // The argument is not shown: it may be the key's secret, given by mistake.
                throw SheafException.invalid("No key has that id. 'sheaf keys list' shows the ids.");
            }
        }
        err().println("Revoked " + id + ".");
    }

    private static void addGrants(
            ServerData server, Map<String, Grant> grants, @Nullable List<String> buckets, Grant.Level level) {
        for (String bucket : buckets == null ? List.<String>of() : buckets) {
            Instant createdAt = server.bucketCreationTime(bucket)
                    .orElseThrow(() -> SheafException.invalid("There is no bucket " + Quote.text(bucket) + " in "
                            + server.name() + ". Create the bucket first: a grant is for one that exists."));
            Grant earlier = grants.put(bucket, new Grant(bucket, createdAt, level));
            if (earlier != null && earlier.level() != level) {
                throw SheafException.invalid("Bucket " + Quote.text(bucket) + " is given as both --read-only and"
                        + " --read-write. Choose one.");
            }
        }
    }

    private void printTable(List<AccessKey> keys, Predicate<Grant> lapsed) {
        int idWidth = keys.stream().mapToInt(key -> key.id().length()).reduce("KEY ID".length(), Math::max);
        int nameWidth = keys.stream().mapToInt(key -> key.name().length()).reduce("NAME".length(), Math::max);
        String row = "%-" + idWidth + "s  %-" + nameWidth + "s  %-20s  %s%n";
        out().printf(row, "KEY ID", "NAME", "CREATED", "ACCESS");
        for (AccessKey key : keys) {
            out().printf(
                            row,
                            key.id(),
                            key.name(),
                            key.createdAt().truncatedTo(ChronoUnit.SECONDS),
                            access(key, lapsed));
        }
    }

    private static String access(AccessKey key, Predicate<Grant> lapsed) {
        if (key.grants().isEmpty()) {
            return key.isOwner() ? "everything" : "no grants";
        }
        return key.grants().stream()
                .map(grant -> grant.level().label() + " on " + grant.bucket() + (lapsed.test(grant) ? " (lapsed)" : ""))
                .collect(Collectors.joining(", "));
    }

    private static JsonObject toJson(AccessKey key, Predicate<Grant> lapsed) {
        List<JsonObject> grants = key.grants().stream()
                .map(grant -> JsonObject.of(
                        "bucket", grant.bucket(), "access", grant.level().label(), "lapsed", lapsed.test(grant)))
                .toList();
        return new JsonObject()
                .put("accessKeyId", key.id())
                .put("name", key.name())
                .put("owner", key.isOwner())
                .put("createdAt", key.createdAt().toString())
                .put("grants", new JsonArray(grants));
    }

    private static boolean hasLapsed(ServerData server, Grant grant) {
        try {
            return server.bucketCreationTime(grant.bucket())
                    .filter(grant.bucketCreatedAt()::equals)
                    .isEmpty();
        } catch (SheafException e) {
            if (e.problem() == Problem.STORE_UNAVAILABLE) {
                throw e;
            }
            return false; // The bucket is damaged, not gone, and must not keep anyone from seeing the keys.
        }
    }

    private static Owner owner(ServerData server) {
        return server.keys()
                .owner()
                .orElseThrow(() -> SheafException.invalid("No server has started on " + server.name()
                        + ". Name the server's folder with --data, or run 'sheaf serve' once."));
    }

    private PrintWriter out() {
        return spec.commandLine().getOut();
    }

    private PrintWriter err() {
        return spec.commandLine().getErr();
    }
}
