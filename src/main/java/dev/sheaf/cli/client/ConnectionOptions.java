package dev.sheaf.cli.client;

import static picocli.CommandLine.ScopeType.INHERIT;

import dev.sheaf.auth.KeyFolder;
import dev.sheaf.auth.Owner;
import dev.sheaf.auth.Secret;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Finds the server and the key: flags first, then SHEAF_* variables, then OSS_* ones, then the data folder. */
public final class ConnectionOptions {
    private static final int HELP_ORDER = 100;
    private static final Pattern HEADER_SAFE = Pattern.compile("[A-Za-z0-9._-]+");

    @Option(
            names = {"-e", "--endpoint"},
            paramLabel = "URL",
            scope = INHERIT,
            order = HELP_ORDER,
            description = "The server, such as http://host:9400. Default: SHEAF_ENDPOINT, OSS_ENDPOINT, or the one"
                    + " running on the data folder.")
    @Nullable
    String endpoint;

    @Option(
            names = "--data",
            paramLabel = "DIR",
            scope = INHERIT,
            order = HELP_ORDER + 1,
            description = "Data folder of a server on this machine, for its endpoint and owner key."
                    + " Default: SHEAF_DATA or ./data.")
    @Nullable
    Path data;

    @Option(
            names = {"-i", "--access-key-id"},
            paramLabel = "ID",
            scope = INHERIT,
            order = HELP_ORDER + 2,
            description = "Default: SHEAF_ACCESS_KEY_ID, OSS_ACCESS_KEY_ID, or the owner's.")
    @Nullable
    String keyId;

    @Option(
            names = {"-k", "--access-key-secret"},
            paramLabel = "SECRET",
            scope = INHERIT,
            order = HELP_ORDER + 3,
            description = "Other users of this machine can see flags: prefer SHEAF_ACCESS_KEY_SECRET.")
    @Nullable
    String keySecret;

    @Option(
            names = "--account-id",
            paramLabel = "ID",
            scope = INHERIT,
            order = HELP_ORDER + 4,
            description = "Optional with Sheaf. Default: SHEAF_ACCOUNT_ID or OSS_ACCOUNT_ID.")
    @Nullable
    String accountId;

    @Option(
            names = "--region",
            paramLabel = "REGION",
            scope = INHERIT,
            order = HELP_ORDER + 5,
            description = "Sheaf accepts any. Default: SHEAF_REGION, OSS_REGION or cn-hangzhou.")
    @Nullable
    String region;

    @Option(
            names = "--ignore-env-var",
            scope = INHERIT,
            order = HELP_ORDER + 6,
            description = "Ignore OSS_* variables.")
    boolean ignoreOssVariables;

    @Option(
            names = "--ca-cert",
            paramLabel = "PEM",
            scope = INHERIT,
            order = HELP_ORDER + 7,
            description = "Certificates to trust for https. Default: SHEAF_CA_CERT, or Java's own.")
    @Nullable
    Path caCert;

    @Option(
            names = "--skip-verify-cert",
            scope = INHERIT,
            order = HELP_ORDER + 8,
            description = "Accept any certificate.")
    boolean skipVerifyCert;

    @Option(
            names = "--retry-times",
            paramLabel = "N",
            scope = INHERIT,
            order = HELP_ORDER + 9,
            description = "Retries when the server is busy or the connection breaks. Default: 10.")
    int retryTimes = 10;

    @Option(
            names = "--connect-timeout",
            paramLabel = "SECONDS",
            scope = INHERIT,
            order = HELP_ORDER + 10,
            description = "Default: 10.")
    int connectTimeout = 10;

    @Option(
            names = "--read-timeout",
            paramLabel = "SECONDS",
            scope = INHERIT,
            order = HELP_ORDER + 11,
            description = "The longest that one request may take. Default: 120.")
    int readTimeout = 120;

    @Option(
            names = {"-q", "--quiet"},
            scope = INHERIT,
            order = HELP_ORDER + 12,
            description = "Print no progress or notes, only results and problems.")
    boolean quiet;

    /** Prints a message that is neither a result nor a problem. */
    public void note(Terminal terminal, String text) {
        if (!quiet) {
            terminal.message(text);
        }
    }

    public boolean isQuiet() {
        return quiet;
    }

    public ApiClient connect(Terminal terminal) throws IOException {
        if (retryTimes < 0 || connectTimeout < 1 || readTimeout < 1) {
            throw CommandException.usage("--retry-times must be at least 0, and a timeout at least 1 second.");
        }
        Map<String, String> variables = terminal.environment();
        Path folder =
                data != null ? data : Objects.requireNonNullElse(path(variables.get("SHEAF_DATA")), Path.of("data"));
        Optional<LocalServer> running = LocalServer.find(folder);
        // --data is a flag, so the server that it points to outranks one named by a variable.
        URI target = (data != null ? filled(endpoint) : setting(endpoint, "ENDPOINT", variables))
                .map(Endpoints::parse)
                .or(() -> running.map(LocalServer::endpoint))
                .orElseThrow(() -> new CommandException(
                        ExitCode.UNAVAILABLE,
                        "No server is running on the data folder " + Quote.text(folder.toString())
                                + ", or this user may not read it. Start one with 'sheaf serve', name its folder with --data,"
                                + " or give --endpoint or SHEAF_ENDPOINT."));
        Optional<LocalServer> local = running.filter(server -> Endpoints.areSame(server.endpoint(), target));
        // The owner's key goes only to its own server, unless both flags ask for it to go elsewhere.
        Connection connection = withKey(target, local.isPresent() || data != null ? folder : null, variables);
        var trust = new Trust(
                skipVerifyCert,
                caCert != null ? caCert : path(variables.get("SHEAF_CA_CERT")),
                local.map(LocalServer::certificate).orElse(null));
        var transport = new Transport(
                trust.contextFor(target), Duration.ofSeconds(connectTimeout), Duration.ofSeconds(readTimeout));
        return new ApiClient(connection, transport, retryTimes, text -> note(terminal, text));
    }

    /** @param folder where the owner's key may be taken from, if no other is given */
    private Connection withKey(URI target, @Nullable Path folder, Map<String, String> variables) {
        Optional<String> account = setting(accountId, "ACCOUNT_ID", variables);
        String signingRegion =
                headerSafe("region", setting(region, "REGION", variables).orElse("cn-hangzhou"));

        for (String prefix : ignoreOssVariables ? List.of("", "SHEAF_") : List.of("", "SHEAF_", "OSS_")) {
            Connection.Key key = givenKey(prefix, variables);
            if (key != null) {
                String origin = prefix.isEmpty() ? "--access-key-id" : prefix + "ACCESS_KEY_ID";
                return new Connection(
                        target, key, account.orElse(""), signingRegion, "The key came from " + origin + ".");
            }
        }
        Optional<Owner> owner = folder == null ? Optional.empty() : new KeyFolder(folder).owner();
        if (owner.isEmpty()) {
            return new Connection(
                    target,
                    null,
                    "",
                    signingRegion,
                    "No key was sent: set SHEAF_ACCESS_KEY_ID and SHEAF_ACCESS_KEY_SECRET, or use -i and -k.");
        }
        var key = new Connection.Key(owner.get().key().id(), owner.get().key().secret());
        String origin = "The key is the owner's, from " + Quote.text(String.valueOf(folder)) + ".";
        return new Connection(target, key, account.orElse(owner.get().accountId()), signingRegion, origin);
    }

    /** Returns the key from the flags (an empty prefix) or from one family of variables. */
    private Connection.@Nullable Key givenKey(String prefix, Map<String, String> variables) {
        boolean flags = prefix.isEmpty();
        Optional<String> id = filled(flags ? keyId : variables.get(prefix + "ACCESS_KEY_ID"));
        Optional<String> secret = filled(flags ? keySecret : variables.get(prefix + "ACCESS_KEY_SECRET"));
        if (flags && id.isPresent()) {
            secret = setting(keySecret, "ACCESS_KEY_SECRET", variables);
        }
        if (id.isPresent() != secret.isPresent()) {
            throw CommandException.usage("Half of a key was given. Set both "
                    + (flags
                            ? "--access-key-id and --access-key-secret."
                            : prefix + "ACCESS_KEY_ID and " + prefix + "ACCESS_KEY_SECRET."));
        }
        return id.isEmpty()
                ? null
                : new Connection.Key(headerSafe("access key id", id.get()), new Secret(secret.get()));
    }

    private Optional<String> setting(@Nullable String flag, String name, Map<String, String> variables) {
        return filled(flag)
                .or(() -> filled(variables.get("SHEAF_" + name)))
                .or(() -> filled(ignoreOssVariables ? null : variables.get("OSS_" + name)));
    }

    private static Optional<String> filled(@Nullable String value) {
        return Optional.ofNullable(value).map(String::strip).filter(text -> !text.isEmpty());
    }

    private static @Nullable Path path(@Nullable String variable) {
        return filled(variable).map(Path::of).orElse(null);
    }

    // The value is not shown: a malformed key id is often a secret in the wrong place.
    private static String headerSafe(String what, String value) {
        if (!HEADER_SAFE.matcher(value).matches()) {
            throw CommandException.usage("The " + what + " may hold only letters, digits, '.', '_' and '-'.");
        }
        return value;
    }
}
