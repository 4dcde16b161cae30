package dev.sheaf.cli.transfer;

import static dev.sheaf.cli.client.ExitCode.CONFLICT;
import static dev.sheaf.cli.client.ExitCode.INVALID_INPUT;
import static dev.sheaf.cli.client.ExitCode.USAGE;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.client.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** These talk to the server directly, because a signature of the S3 API does not survive the relay. */
class IndexSetupTest extends TransferFixture {
    private static Shell.Result run(String words, Object... further) {
        return Shell.remote(server.endpoint()).run(words, further);
    }

    private static String row(String key, String fields) {
        return "{\"key\":\"" + key + "\",\"data\":{\"float32\":[1.0,2.0]},\"metadata\":{" + fields + "}}";
    }

    private static String longText(String name) {
        return "\"" + name + "\":\"" + "é".repeat(1_500) + "\"";
    }

    private String description() {
        return run("vectors-api get-vector-index --output-format raw" + index)
                .ok()
                .out();
    }

    @Test
    void longFieldsInTheFirstRowsBecomeNonFilterable() throws IOException {
        var lines = new ArrayList<>(rows(600));
        lines.add(row("z", longText("text") + "," + longText("page text") + ",\"title\":\"short\""));
        assertThat(run("import --create-index" + index, write(lines)).ok().err())
                .contains("'text'", "cannot be filtered");
        assertThat(description()).contains("[\"page text\",\"text\"]");
        assertThat(stored()).isEqualTo(lines);
    }

    @Test
    void aFlagThatCannotApplyIsReported() throws IOException {
        Path file = write(rows(1));
        load(file, "--non-filterable-keys body").ok();
        load(file, "--non-filterable-keys body").ok();
        load(file, "--non-filterable-keys body,text").failed(CONFLICT, "exists with 'text' filterable");
    }

    @Test
    void whatEitherApiStoredGoesBackInWithItsSettings() throws IOException {
        String twelve =
                IntStream.range(0, 12).mapToObj(i -> "\"f" + i + "\":" + i).collect(joining(","));
        List<String> lines = List.of(
                row("a", "\"empty\":[],\"loc\":{\"lines\":{\"from\":3}},\"owner\":null"),
                row("b", longText("text")),
                row("c", twelve));
        index = " --bucket a-bucket-whose-name-is-too-long-for-oss --index-name my-docs";
        run(
                        "import --create-index --distance-metric cosine --non-filterable-keys body" + index,
                        write(lines.subList(0, 1)))
                .ok();
        run("import" + index, write(lines)).ok();
        Path export = folder.resolve("out.parquet");
        run("export" + index, export).ok();
        run("import" + index, export).ok();

        useNewIndex();
        run("import --create-index" + index, export).ok();
        assertThat(description()).contains("\"cosine\"", "[\"body\"]");
        assertThat(stored()).isEqualTo(lines);

        useNewIndex();
        run("import --create-index --distance-metric euclidean" + index, export).ok();
        assertThat(run("import -q" + index, export).ok().err()).contains("saved for the 'cosine' distance");
    }

    @Test
    void textSearchIsSetUpSavedWithAnExportAndAddedLater() throws IOException {
        Path file = write(List.of(row("a", "\"text\":\"Running dogs\",\"title\":\"Pets\"")));
        load(file, "--text-search text:xx").failed(USAGE, "'xx'");
        load(file, "--text-search text:en").ok();
        load(file, "--text-search text:fr").failed(CONFLICT, "'text:en' already");
        Path export = folder.resolve("out.csv.gz");
        run("export" + index, export).ok();

        useNewIndex();
        load(export, "").ok();
        assertThat(description()).contains("\"metadataKey\":\"text\",\"language\":\"en\"");
        run("import --text-search text:en --text-search title" + index, file).ok();
        assertThat(description()).contains("\"metadataKey\":\"title\"");
    }

    @Test
    void whatBothApisRefuseIsExplainedByBoth() throws IOException {
        run("import --create-index --bucket films --index-name my_docs", write(rows(1)))
                .failed(INVALID_INPUT, "letters and digits", "hyphens and dots");
        String sixty =
                IntStream.range(0, 60).mapToObj(i -> "\"f" + i + "\":" + i).collect(joining(","));
        run("import --create-index" + index, write(List.of(row("a", sixty))))
                .failed(INVALID_INPUT, "line 1", "limit is 10", "limit is 50");
    }

    @Test
    void anEmptyIndexSurvivesAnExportAndStaleSettingsAreNotUsed() throws IOException {
        load(write(rows(1)), "--distance-metric cosine").ok();
        Path export = folder.resolve("none.jsonl");
        run("export --filter {\"n\":7}" + index, export).ok();
        Files.delete(export);
        run("export --filter {\"n\":7}" + index, export).ok();

        useNewIndex();
        assertThat(load(export, "").ok().out()).startsWith("Imported 0 vectors");
        assertThat(description()).contains("\"cosine\"", "\"dimension\":2");

        useNewIndex();
        load(Files.writeString(export, "[1,2,3]"), "").failed(INVALID_INPUT, "none.jsonl.index.json", "dimension 3");
    }

    @Test
    void aBenchmarkFileNamesItsOwnMetric() throws Exception {
        Path file = Path.of(
                getClass().getResource("/dev/sheaf/cli/formats/frames/ann.hdf5").toURI());
        load(Files.copy(file, folder.resolve("ann.hdf5")), "").ok();
        assertThat(description()).contains("\"cosine\"");
    }
}
