package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Limits;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.storage.s3.StoreOptions;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    private static final Path SAMPLE = Path.of("conf/sheaf.yaml");
    private static final Settings DEFAULTS = Settings.load(Map.of(), Map.of(), null);

    @TempDir
    Path folder;

    private Path file(byte[] content) throws IOException {
        return Files.write(folder.resolve("sheaf.yaml"), content);
    }

    private Settings load(byte[] content) throws IOException {
        return Settings.load(Map.of(), Map.of(), file(content));
    }

    @Test
    void theSampleShowsEverySettingWithItsDefault() {
        assertThat(SettingsFile.read(SAMPLE))
                .map(entry -> entry.name() + ": " + entry.text())
                .containsExactlyElementsOf(SettingList.all().stream()
                        .map(setting -> setting.name() + ": " + setting.defaultText())
                        .toList());
        assertThat(DEFAULTS.engine()).isEqualTo(EngineOptions.defaults());
        assertThat(SettingList.OSS.options(DEFAULTS).limits()).isEqualTo(Limits.OSS);
    }

    @Test
    void theRelaxedFileLiftsEveryQuotaToItsTop() {
        Settings relaxed = Settings.load(Map.of(), Map.of(), Path.of("conf/relaxed.yaml"));
        assertThat(relaxed.get(SettingList.WRITE_QPS)).isZero();
        assertThat(SettingList.all())
                .filteredOn(setting -> setting.name().matches("(oss|s3)\\.(?!region).*"))
                .isNotEmpty()
                .allSatisfy(setting -> {
                    long top = ((Number) relaxed.get(setting)).longValue();
                    assertThatThrownBy(() -> setting.parser().apply(Long.toUnsignedString(top + 1)), setting.name())
                            .isInstanceOf(IllegalArgumentException.class);
                });
    }

    @Test
    void theManualNamesEverySetting() throws IOException {
        String manual = Files.readString(Path.of("docs/configuration.md"));
        assertThat(SettingList.all())
                .allSatisfy(setting ->
                        assertThat(manual).contains("`" + setting.name().replaceFirst("^(oss|s3)\\.", "") + "`"));
    }

    @Test
    void flagsWinOverVariablesWhichWinOverTheFile() throws IOException {
        Path file = file("port: 1\nwrite-qps: 1\nwrite-wait: 1.5s\noss:\n  top-k: 1\ntls:\n".getBytes(UTF_8));
        var environment = Map.of(
                "SHEAF_PORT", "2", "SHEAF_OSS_TOP_K", "2_000", "SHEAF_WRITE_QPS", "", "SHEAF_CONFIG", file.toString());
        Settings settings = Settings.load(Map.of("port", "3"), environment, null);
        assertThat(settings.get(SettingList.PORT)).isEqualTo(3);
        assertThat(SettingList.OSS.options(settings).limits().topK()).isEqualTo(2_000);
        assertThat(settings.admission().writeQps()).isEqualTo(1);
        assertThat(settings.admission().writeWait()).isEqualTo(Duration.ofMillis(1_500));
    }

    @Test
    void aMisspeltVariableIsAnErrorButOthersPass() {
        assertThatThrownBy(() -> Settings.load(Map.of(), Map.of("SHEAF_WRITE_QSP", "0"), null))
                .hasMessageContaining("Did you mean SHEAF_WRITE_QPS?");
        assertThatThrownBy(() -> Settings.load(Map.of(), Map.of("SHEAF_STORE", "s3://bucket"), null))
                .hasMessageContaining("Did you mean SHEAF_STORE_URL?");
        var others = Map.of(
                "SHEAF_PORT",
                "tcp://10.0.0.1:9400",
                "SHEAF_SERVICE_HOST",
                "x",
                "SHEAF_ENDPOINT",
                "x",
                "SHEAF_RELEASE_TAG",
                "x");
        Settings settings = Settings.load(Map.of(), others, null);
        assertThat(settings.get(SettingList.PORT)).isEqualTo(9400);
        assertThat(settings.ignoredVariables()).containsOnlyKeys("SHEAF_RELEASE_TAG");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            prot: 1 | There is no setting 'prot' (in FILE, line 1). Did you mean
            write_qps: 1 | Did you mean write-qps?
            top-k: 1 | Did you mean oss.top-k or s3.top-k?
            oss:\\n  topk: 1 | (in FILE, line 2). Did you mean oss.top-k?
            port: 70000 | The setting port is '70000' (in FILE, line 1), but must be a whole number from 0 to 65,535
            port: | The setting port is ''
            oss.dimension: 2.000 | must be a whole number
            write-wait: 2 | must be a time with its unit
            target-recall: 0,97 | written with a decimal point
            server.request-memory: lots | must be 'auto', or a size
            server.request-memory: 900GB | add up to more than the heap
            port: 1\\nport: 2 | sets 'port' at line 1 and again at line 2
            port:9400 | with a space after the colon
            host: [a, b] | where a single value belongs
            oss:\\n\\ttop-k: 1 | is not valid YAML at line 2
            data: "C:\\sheaf" | Put a path with backslashes in single quotes
            store.cache-size: 7MB | a size from 8MB
            store.lease: 3s | a time from 0 to 2s
            store: s3://bucket/prefix | Did you mean store.url
            store.url: bucket/prefix | s3://BUCKET/PREFIX
            tls.key: key.pem | Set both, or neither
            """)
    void aMistakeIsNamedWithItsPlaceAndRemedy(String yaml, String message) throws IOException {
        Path file = file(yaml.replace("\\n", "\n").replace("\\t", "\t").getBytes(UTF_8));
        assertThatThrownBy(() -> Settings.load(Map.of(), Map.of(), file))
                .isInstanceOf(SheafException.class)
                .hasMessageContaining(message.replace("FILE", file.toString()));
    }

    @Test
    void aStoreIsNamedByItsVariables() {
        var variables = Map.of(
                "SHEAF_STORE_URL", "s3://bucket/a/",
                "SHEAF_STORE_ENDPOINT", "http://127.0.0.1:9000",
                "SHEAF_STORE_REGION", "here",
                "SHEAF_STORE_ACCESS_KEY_ID", "id",
                "SHEAF_STORE_SECRET_ACCESS_KEY", "hush",
                "SHEAF_STORE_CACHE_SIZE", "500MB",
                "SHEAF_STORE_LEASE", "0");
        StoreSettings store = Settings.load(Map.of(), variables, null).store().orElseThrow();
        assertThat(store.options())
                .isEqualTo(
                        new StoreOptions("s3://bucket/a", URI.create("http://127.0.0.1:9000"), "here", "id", "hush"));
        assertThat(store.cacheSize()).hasValue(500L << 20);
        assertThat(store.protocol().lease()).isZero();
        assertThat(store.toString()).doesNotContain("hush");
        assertThat(Settings.load(Map.of("store.url", ""), variables, null).store())
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "store.secret-access-key: hush",
                "store.secret-access-key: *hush",
                "store.secret-access-key: hush\u00e9",
                "store.secret-key: hush",
                "store.endpoint: http://id:hush@127.0.0.1",
                "store.endpoint: http://id:hush ^@127.0.0.1",
                "store.region: hush/+"
            })
    void aRefusalNeverRepeatsTheStoresSecret(String line) throws IOException {
        Path file = file(("store.url: s3://bucket\n" + line).getBytes(ISO_8859_1));
        assertThatThrownBy(() -> Settings.load(Map.of(), Map.of(), file))
                .isInstanceOf(SheafException.class)
                .hasMessageNotContaining("hush");
    }

    @Test
    void readsTheFileHoweverItWasSaved() throws IOException {
        String yaml = "# 設定\noss:\n  top-k: 7\nhost: example # café\n";
        for (String charset :
                List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "GB18030", "Big5", "windows-1252")) {
            for (String mark : charset.startsWith("UTF") ? List.of("", "\uFEFF") : List.of("")) {
                for (String lineEnd : List.of("\n", "\r\n", "\r", " \t\r\n\r\n")) {
                    Settings settings = load((mark + yaml.replace("\n", lineEnd)).getBytes(Charset.forName(charset)));
                    assertThat(settings.get(SettingList.HOST)).as(charset).isEqualTo("example");
                    assertThat(SettingList.OSS.options(settings).limits().topK())
                            .isEqualTo(7);
                }
            }
        }
        assertThat(load("# nothing\n".getBytes(UTF_8)).get(SettingList.PORT)).isEqualTo(9400);
    }

    @Test
    void doesNotGuessTheCodePageOfAValue() {
        assertThatThrownBy(() -> load("port: 1\ndata: données".getBytes(Charset.forName("windows-1252"))))
                .hasMessageContainingAll("line 2", "Save the file as UTF-8");
    }
}
