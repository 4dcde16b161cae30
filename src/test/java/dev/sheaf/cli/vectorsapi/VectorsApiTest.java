package dev.sheaf.cli.vectorsapi;

import static dev.sheaf.cli.client.ExitCode.CONFLICT;
import static dev.sheaf.cli.client.ExitCode.FAILED;
import static dev.sheaf.cli.client.ExitCode.INVALID_INPUT;
import static dev.sheaf.cli.client.ExitCode.NOT_FOUND;
import static dev.sheaf.cli.client.ExitCode.USAGE;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.Main;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.Shell;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VectorsApiTest {
    private static final String VECTORS = """
            [{"key":"key","data":{"float32":[30]},"metadata":{"type":"comedy","id":9007199254740993,"price":1.50}},
             {"key":"key1","data":{"float32":[31]},"metadata":{"type":"drama"}},
             {"key":"@電影,\\"2\\"","data":{"float32":[40]},"metadata":{"type":"documentary"}}]
            """;

    @TempDir
    static Path folder;

    private static TestServer server;
    private static Shell shell;

    @BeforeAll
    static void start() {
        server = TestServer.start(folder.resolve("data"));
        server.client().createBucket("examplebucket");
        shell = Shell.remote(server.endpoint());
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void wordsAreConfiguredAndSearched() {
        String index = " --bucket examplebucket --index-name words";
        api("put-vector-index --dimension 1 --text-search type:en --metadata {\"nonFilterableMetadataKeys\":[\"a\"]}"
                        + index)
                .ok();
        api("update-metadata-configuration --add dc:title:" + index).ok();
        assertThat(api("get-vector-index --output-format raw" + index).ok().out())
                .contains("[\"a\"]", "\"type\",\"language\":\"en\"", "\"dc:title\",\"status\"");
        server.client()
                .call(
                        "examplebucket",
                        "putVectors",
                        "{'indexName':'words','vectors':[{'key':'k','data':{'float32':[1]},'metadata':{'type':'two dramas'}}]}")
                .ok();

        assertThat(
                        api("query-vectors --top-k 1 --query-text type=drama --query-vector [1] --return-scores --return-highlights --output-format raw"
                                        + index)
                                .ok()
                                .out())
                .contains("\"fused\":0.033", "[\"two \",\"dramas\",\"\"]");
        api("update-metadata-configuration --delete type" + index).ok();
        api("query-vectors --top-k 1 --query-text type=drama" + index).failed(ExitCode.INVALID_INPUT, "not configured");
        api("query-vectors --top-k 1 --query-text drama" + index).failed(ExitCode.USAGE, "KEY=WORDS");
        api("update-metadata-configuration --add a:xx" + index).failed(ExitCode.USAGE, "en, fr");
    }

    @Test
    void bucketsAreCreatedListedAndDeleted() {
        assertThat(api("put-vector-bucket --bucket list-a").ok().out()).isEmpty();
        api("put-vector-bucket --bucket list-b").ok();
        api("put-vector-bucket --bucket list-b").failed(CONFLICT, "BucketAlreadyExists");
        assertThat(api("get-vector-bucket --bucket list-a")
                        .json()
                        .getJsonObject("BucketInfo")
                        .getString("Name"))
                .endsWith(":list-a");
        assertThat(api("list-vector-buckets --prefix list- --max-keys 1").ok().out())
                .contains(":list-a")
                .doesNotContain("list-b", "examplebucket");
        assertThat(api("list-vector-buckets --marker list-a").ok().out())
                .contains(":list-b")
                .doesNotContain(":list-a");
        assertThat(api("list-vector-buckets --prefix", "a b/é&+").ok().out()).contains("\"Buckets\": []");
        api("delete-vector-bucket --bucket list-a").ok();
        api("get-vector-bucket --bucket list-a").failed(NOT_FOUND, "NoSuchBucket");
    }

    @Test
    void vectorsAreListedCountedUpdatedAndDeletedByConditions() {
        String index = " --bucket examplebucket --index-name managed";
        api("put-vector-index --dimension 1" + index).ok();
        api("put-vectors" + index + " --vectors", VECTORS).ok();
        assertThat(keys(api("list-vectors --prefix key" + index).json())).containsExactly("key", "key1");

        String patches = "[{\"key\":\"key1\",\"metadata\":{\"type\":\"comedy\"}},{\"key\":\"no\",\"metadata\":{}}]";
        assertThat(api("update-vectors" + index + " --vectors", patches).json().encode())
                .isEqualTo("{\"missingKeys\":[\"no\"]}");
        String comedies = " --filter {\"type\":\"comedy\"}" + index;
        assertThat(api("count-vectors" + comedies).json().getInteger("count")).isEqualTo(2);

        api("delete-vectors" + index).failed(ExitCode.USAGE, "--prefix");
        assertThat(api("delete-vectors --prefix key1" + comedies).json().getInteger("deletedCount"))
                .isOne();
        assertThat(api("count-vectors" + index).json().getInteger("count")).isEqualTo(2);
    }

    @Test
    void indexesAreCreatedListedAndDeleted() {
        api("put-vector-bucket --bucket indexes").ok();
        api("put-vector-index --bucket indexes --index-name plain").ok();
        api("put-vector-index --bucket indexes --index-name full --data-type float32 --dimension 3"
                        + " --distance-metric cosine --metadata {\"nonFilterableMetadataKeys\":[\"text\"]}")
                .ok();
        assertThat(api("get-vector-index --bucket indexes --index-name full --output-format raw")
                        .ok()
                        .out())
                .contains("\"dimension\":3", "\"cosine\"", "[\"text\"]");

        String token = api("list-vector-indexes --bucket indexes --max-results 1")
                .json()
                .getString("nextToken");
        assertThat(api("list-vector-indexes --bucket indexes --next-token", token)
                        .ok()
                        .out())
                .contains("plain", "\"dimension\": 512")
                .doesNotContain("full");
        assertThat(api("list-vector-indexes --bucket indexes --prefix fu").ok().out())
                .contains("full")
                .doesNotContain("plain");
        api("delete-vector-bucket --bucket indexes").failed(CONFLICT, "VectorBucketNotEmpty");
        api("delete-vector-index --bucket indexes --index-name full").ok();
        api("get-vector-index --bucket indexes --index-name full").failed(NOT_FOUND, "NoSuchVectorIndex");
    }

    @Test
    void ossutilsExamplesWorkUnchanged() throws IOException {
        String index = " --bucket examplebucket --index-name index";
        api("put-vector-index --dimension 1" + index).ok();
        Path file = Files.writeString(folder.resolve("vectors.json"), VECTORS.replace("\n", "\r\n"), UTF_16);
        api("put-vectors" + index, "--vectors", "file://" + file).ok();

        String query =
                "query-vectors" + index + " --filter {\"$and\":[{\"type\":{\"$in\":[\"comedy\",\"documentary\"]}}]}"
                        + " --query-vector {\"float32\":[32]} --top-k 10";
        assertThat(keys(api(query).json())).containsExactly("key", "@電影,\"2\"");
        assertThat(api(query + " --return-distance --return-metadata=true --exact")
                        .ok()
                        .out())
                .contains("\"distance\": 2", "\"id\": 9007199254740993", "\"price\": 1.50");
        assertThat(keys(api("query-vectors --query-vector [32] --top-k 1 --target-recall 0.9" + index)
                        .json()))
                .containsExactly("key1");
        assertThat(api("get-vectors --keys key,key1 --return-data --return-metadata false" + index)
                        .ok()
                        .out())
                .contains("\"float32\": [30", "\"float32\": [31")
                .doesNotContain("metadata");

        api("delete-vectors --keys key,key1" + index).ok();
        assertThat(keys(api("list-vectors" + index).json())).containsExactly("@電影,\"2\"");
        api("delete-vectors --keys other --keys \"@電影,\"\"2\"\"\"" + index).ok();
        assertThat(keys(api("list-vectors" + index).json())).isEmpty();
    }

    @Test
    void vectorsAreListedByPageSegmentAndFilter() {
        String index = " --bucket examplebucket --index-name pages";
        api("put-vector-index --dimension 1" + index).ok();
        shell.reading(VECTORS)
                .run("vectors-api put-vectors --vectors -" + index)
                .ok();

        String token = api("list-vectors --max-results 2" + index).json().getString("nextToken");
        assertThat(keys(api("list-vectors" + index, "--next-token", token).json()))
                .containsExactly("key1");
        assertThat(keys(api("list-vectors --filter {\"price\":1.5}" + index).json()))
                .containsExactly("key");
        var inSegments = new ArrayList<>(keys(
                api("list-vectors --segment-count 2 --segment-index 0" + index).json()));
        inSegments.addAll(keys(
                api("list-vectors --segment-count 2 --segment-index 1" + index).json()));
        assertThat(inSegments).hasSize(3).doesNotHaveDuplicates();
    }

    @Test
    void aPolicyComesBackAsItWasWritten() {
        String policy = """
                {"Version": "1",   "Statement": [{"Effect": "Allow", "Action": ["oss:QueryVectors"],
                  "Principal": ["1234567890"], "Resource": ["acs:ossvector:*:*:examplebucket/*"]}]}
                """;
        api("put-bucket-policy --bucket examplebucket --body", policy).ok();
        assertThat(api("get-bucket-policy --bucket examplebucket").ok().out()).isEqualTo(policy);
        api("delete-bucket-policy --bucket examplebucket").ok();
        api("get-bucket-policy --bucket examplebucket").failed(NOT_FOUND, "NoSuchBucketPolicy");
    }

    @Test
    void loggingIsSetWithOrWithoutItsRootName() {
        String enabled = "{\"LoggingEnabled\":{\"TargetBucket\":\"logs\",\"TargetPrefix\":\"MyLog-\"}}";
        for (String status : List.of(enabled, "{\"BucketLoggingStatus\":" + enabled + "}")) {
            api("put-bucket-logging --bucket examplebucket --bucket-logging-status", status)
                    .ok();
            assertThat(api("get-bucket-logging --bucket examplebucket").ok().out())
                    .contains("MyLog-");
            api("delete-bucket-logging --bucket examplebucket").ok();
            assertThat(api("get-bucket-logging --bucket examplebucket").ok().out())
                    .doesNotContain("MyLog-");
        }
    }

    @Test
    void mistakesAreNamed() {
        String put = "put-vectors --bucket examplebucket --index-name none --vectors";
        api(put, "[{key:a}]").failed(INVALID_INPUT, "--vectors", "single quotes");
        api(put, "vectors.json").failed(INVALID_INPUT, "file://PATH");
        api(put, "[],\"indexName\":\"other\"").failed(INVALID_INPUT, "--vectors");
        api(put, "file://" + folder.resolve("absent")).failed(FAILED, "no such file");
        api("get-vector-bucket --bucket", "").failed(INVALID_INPUT, "cannot name a bucket");
        api("delete-vector-bucket --bucket examplebucket/?policy").failed(INVALID_INPUT, "cannot name a bucket");
        api("put-vector-index --bucket examplebucket --index-name big --dimension 5000")
                .failed(INVALID_INPUT, "4,096");
        api("get-vectors --bucket examplebucket --index-name none").failed(USAGE, "--keys");
        api("put-vector").failed(USAGE, "put-vectors");
        shell.run("vectors-api").failed(USAGE, "subcommand");
    }

    @Test
    void allOperationsHaveAnExampleAndCompletion() {
        var operations = Main.commandLine("vectors-api")
                .getSubcommands()
                .get("vectors-api")
                .getSubcommands()
                .keySet();
        String completion = shell.run("completion").ok().out();
        assertThat(operations).hasSize(22).allSatisfy(operation -> {
            assertThat(api(operation + " --help").ok().out()).contains("Examples:\n  sheaf vectors-api " + operation);
            assertThat(completion).contains(operation);
        });
    }

    private static Shell.Result api(String words, Object... further) {
        return shell.run("vectors-api " + words, further);
    }

    private static List<String> keys(JsonObject answer) {
        return answer.getJsonArray("vectors").stream()
                .map(vector -> ((JsonObject) vector).getString("key"))
                .toList();
    }
}
