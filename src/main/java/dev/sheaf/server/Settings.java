package dev.sheaf.server;

import dev.sheaf.api.admission.AdmissionLimits;
import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.auth.OwnerSettings;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineOptions;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A server's settings, all checked: flags over {@code SHEAF_*} variables over the settings file over the defaults. */
public final class Settings {
    private static final String CONFIG_VARIABLE = "SHEAF_CONFIG";
    /** Variables that are read elsewhere: by the launcher, the key store and the client commands. */
    private static final Set<String> OTHER_VARIABLES = Set.of(
            CONFIG_VARIABLE,
            "SHEAF_JAVA_HOME",
            "SHEAF_ACCESS_KEY_ID",
            "SHEAF_ACCESS_KEY_SECRET",
            "SHEAF_ACCOUNT_ID",
            "SHEAF_ENDPOINT",
            "SHEAF_REGION",
            "SHEAF_CA_CERT");

    /** To pass over these would be to keep the data on the local disk, or to take a store from its cluster. */
    private static final Map<String, Setting<?>> FLAG_SPELLINGS =
            Map.of("SHEAF_STORE", SettingList.STORE_URL, "SHEAF_CLUSTER", SettingList.CLUSTER);

    /** So many indexes may keep all their workers waiting for the store before another's requests wait behind them. */
    private static final int INDEXES_WAITING_FOR_STORE = 8;

    private final Map<String, String> texts = new HashMap<>();
    private final Map<String, String> ignoredVariables = new TreeMap<>();
    private final OwnerSettings owner;

    private Settings(OwnerSettings owner) {
        this.owner = owner;
    }

    /**
     * Throws {@link SheafException} for a setting that is unknown or out of range.
     *
     * @param flags by the settings' names
     * @param file if null, the one that {@code SHEAF_CONFIG} names, if any
     */
    public static Settings load(Map<String, String> flags, Map<String, String> environment, @Nullable Path file) {
        return load(new Settings(OwnerSettings.fromEnvironment(environment)), flags, environment, file, _ -> true);
    }

    /**
     * The same for a command that works on a server's data. It takes only the {@code store.*} settings, and {@code data}
     * from a file that it is given, so that what concerns only a server cannot stop it.
     */
    public static Settings loadForTool(
            Map<String, String> flags, Map<String, String> environment, @Nullable Path file) {
        var variables = new HashMap<>(environment);
        variables.keySet().removeIf(name -> !name.matches("SHEAF_(CONFIG|DATA|STORE.*)"));
        return load(
                new Settings(OwnerSettings.NONE),
                flags,
                variables,
                file,
                name -> name.startsWith("store") || (file != null && name.equals("data")));
    }

    private static Settings load(
            Settings settings,
            Map<String, String> flags,
            Map<String, String> environment,
            @Nullable Path file,
            Predicate<String> takenFromFile) {
        String named = environment.getOrDefault(CONFIG_VARIABLE, "");
        Path source = file != null ? file : named.isEmpty() ? null : SettingValues.path(named);
        // Highest rank first, so that a value which is overridden need not be valid.
        flags.forEach((name, text) -> settings.offer(name, text, "on the command line"));
        environment.forEach(settings::offerVariable);
        if (source != null) {
            for (SettingsFile.Entry entry : SettingsFile.read(source)) {
                if (takenFromFile.test(entry.name())) {
                    settings.offer(entry.name(), entry.text(), "in " + source + ", line " + entry.line());
                }
            }
        }
        settings.requireConsistent();
        return settings;
    }

    private void offerVariable(String variable, String text) {
        if (!variable.startsWith(Setting.VARIABLE_PREFIX) || text.isEmpty() || OTHER_VARIABLES.contains(variable)) {
            return;
        }

        Setting<?> meant = FLAG_SPELLINGS.get(variable);
        Setting<?> nearest = meant != null ? meant : nearest(variable, Setting::variable);
        // Kubernetes sets SHEAF_PORT=tcp://... and a dozen more in every pod beside a service named "sheaf".
        if (text.startsWith("tcp://") || variable.matches("SHEAF_(SERVICE_.*|PORT_[0-9]+_TCP.*)")) {
            return;
        }
        if (nearest.variable().equals(variable)) {
            offer(nearest.name(), text, "in " + variable);
        } else if (meant != null || distance(variable, nearest.variable()) <= 2) {
            throw SheafException.invalid("There is no setting for the variable " + Quote.text(variable)
                    + ". Did you mean " + nearest.variable() + "?");
        } else {
            ignoredVariables.put(variable, nearest.variable());
        }
    }

    private void offer(String name, String text, String where) {
        Setting<?> setting = nearest(name, Setting::name);
        if (!setting.name().equals(name)) {
            throw SheafException.invalid("There is no setting " + Quote.text(name) + " (" + where + "). "
                    + hint(name, setting) + " conf/sheaf.yaml shows them all.");
        }
        if (texts.putIfAbsent(name, text.strip()) == null) {
            // Later messages quote the value, and this one may be a private key.
            if (text.contains("-----BEGIN") || text.contains("PRIVATE KEY-----")) {
                throw SheafException.invalid("The setting " + name + " (" + where + ") holds PEM text."
                        + " Save the text in a file, and give the file's path.");
            }
            try {
                var _ = get(setting);
            } catch (IllegalArgumentException e) {
                throw SheafException.invalid("The setting " + name + " is " + Quote.text(text) + " (" + where
                        + "), but must be " + e.getMessage() + ".");
            }
        }
    }

    private static String hint(String name, Setting<?> nearest) {
        List<String> inGroups = SettingList.all().stream()
                .map(Setting::name)
                .filter(each -> each.endsWith("." + name) || each.startsWith(name + "."))
                .limit(2)
                .toList();
        return "Did you mean " + (inGroups.isEmpty() ? nearest.name() : String.join(" or ", inGroups)) + "?";
    }

    private static Setting<?> nearest(String word, Function<Setting<?>, String> spelling) {
        return SettingList.all().stream()
                .filter(setting -> spelling.apply(setting).equals(word))
                .findFirst()
                .or(() -> SettingList.all().stream()
                        .min(Comparator.comparingInt(setting -> distance(word, spelling.apply(setting)))))
                .orElseThrow();
    }

    /** The fewest characters to add, drop or change, whatever their case. */
    private static int distance(String first, String second) {
        String one = first.toLowerCase(Locale.ROOT);
        String other = second.toLowerCase(Locale.ROOT);
        int[][] cost = new int[one.length() + 1][other.length() + 1];
        for (int i = 0; i <= one.length(); i++) {
            for (int j = 0; j <= other.length(); j++) {
                cost[i][j] = i == 0 || j == 0
                        ? i + j
                        : Math.min(
                                Math.min(cost[i - 1][j], cost[i][j - 1]) + 1,
                                cost[i - 1][j - 1] + (one.charAt(i - 1) == other.charAt(j - 1) ? 0 : 1));
            }
        }
        return cost[one.length()][other.length()];
    }

    private void requireConsistent() {
        if (get(SettingList.TLS_CERTIFICATE).isPresent()
                != get(SettingList.TLS_KEY).isPresent()) {
            throw SheafException.invalid("Only one of tls.certificate and tls.key is set. Set both, or neither.");
        }
        var _ = store();
        ClusterSettings.requireConsistent(this);
        long heap = Runtime.getRuntime().maxMemory();
        if (get(SettingList.REQUEST_MEMORY) + get(SettingList.BUILD_MEMORY) > heap) {
            throw SheafException.invalid("server.request-memory and engine.build-memory add up to more than the heap"
                    + " of " + Quote.number(heap >> 20) + " MB. Lower them, or start Java with a larger -Xmx.");
        }
    }

    <T> T get(Setting<T> setting) {
        return setting.parser().apply(texts.getOrDefault(setting.name(), setting.defaultText()));
    }

    public Path dataFolder() {
        return get(SettingList.DATA);
    }

    /** Empty if the data folder holds the data itself. */
    public Optional<StoreSettings> store() {
        return StoreSettings.of(this);
    }

    boolean isNode() {
        return get(SettingList.CLUSTER);
    }

    OwnerSettings owner() {
        return owner;
    }

    /** Variables that start with {@code SHEAF_} but name no setting, each with the nearest that does. */
    Map<String, String> ignoredVariables() {
        return ignoredVariables;
    }

    public EngineOptions engine() {
        return new EngineOptions(
                get(SettingList.HEAD_ROWS),
                get(SettingList.SEAL_DELAY),
                get(SettingList.GRAPH_ROWS),
                get(SettingList.SEGMENT_ROWS),
                get(SettingList.UNINDEXED_ROWS),
                get(SettingList.BUILD_THREADS),
                get(SettingList.BUILD_MEMORY),
                get(SettingList.BUILD_NICENESS),
                get(SettingList.OPEN_INDEXES),
                get(SettingList.IDLE_CLOSE),
                get(SettingList.DISK_RESERVE));
    }

    Optional<TlsFiles> tls() {
        return get(SettingList.TLS_CERTIFICATE)
                .map(certificate ->
                        new TlsFiles(certificate, get(SettingList.TLS_KEY).orElseThrow()));
    }

    AdmissionLimits admission() {
        return new AdmissionLimits(
                get(SettingList.REQUEST_MEMORY),
                get(SettingList.MEMORY_WAIT),
                get(SettingList.REQUEST_TIMEOUT),
                get(SettingList.QUEUED_REQUESTS),
                get(SettingList.WRITE_QPS),
                get(SettingList.WRITE_WAIT));
    }

    Pipeline.Workers workers() {
        int factor = isNode() ? ClusterSettings.THREAD_FACTOR : 1;
        return new Pipeline.Workers(
                factor * get(SettingList.SEARCH_THREADS),
                factor * get(SettingList.WRITE_THREADS),
                get(SettingList.PARSE_THREADS),
                store().isPresent() ? INDEXES_WAITING_FOR_STORE : 1);
    }
}
