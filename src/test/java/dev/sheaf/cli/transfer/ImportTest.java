package dev.sheaf.cli.transfer;

import static dev.sheaf.cli.client.ExitCode.CONFLICT;
import static dev.sheaf.cli.client.ExitCode.DENIED;
import static dev.sheaf.cli.client.ExitCode.INVALID_INPUT;
import static dev.sheaf.cli.client.ExitCode.NOT_FOUND;
import static dev.sheaf.cli.client.ExitCode.ROWS_SKIPPED;
import static dev.sheaf.cli.client.ExitCode.UNAVAILABLE;
import static dev.sheaf.cli.client.ExitCode.USAGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.client.Relay;
import dev.sheaf.cli.client.Shell;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImportTest extends TransferFixture {
    @Test
    void createsTheIndexFromTheDataOnlyWhenAsked() throws IOException {
        Path file = write(rows(3));
        shell.run("import" + index, file).failed(NOT_FOUND, "--create-index");
        shell.run("import --distance-metric cosine" + index, file).failed(USAGE, "--create-index");

        var result = load(file, "--distance-metric cosine --non-filterable-keys text,body")
                .ok();
        assertThat(result.out()).matches("Imported 3 vectors into films/plots\\d+\\.\n");
        assertThat(shell.run("vectors-api get-vector-index --output-format raw" + index)
                        .ok()
                        .out())
                .contains("\"dimension\":2", "\"cosine\"", "[\"text\",\"body\"]");
        assertThat(fileNames()).containsExactly("in.jsonl");
        load(file, "--distance-metric euclidean").failed(CONFLICT, "exists with the cosine metric");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"key":"x","vector":[1,NaN]}                             | 'NaN' at position 1
            {"key":"x","vector":[1,2,3]}                             | dimension 3, but the index has dimension 2
            {"key":"x","vector":[1,2],"metadata":{"deep":[1e99999]}} | out of range
            {"key":"vectors[0]","vector":[1,2],"metadata":{"a":{"b":1,"b":2}}} | twice
            """)
    void stopsAtABadRowAndResumesOnceItIsMended(String bad, String cause) throws IOException {
        List<String> good = rows(25);
        var lines = new ArrayList<>(good);
        lines.set(17, bad);
        load(write(lines), "--batch-size 10")
                .failed(INVALID_INPUT, "in.jsonl', line 18: ", cause, "17 vectors imported so far", "--resume");
        assertThat(stored()).isEqualTo(good.subList(0, 17));

        relay.decide(_ -> Relay.PASS);
        assertThat(load(write(good), "--resume").ok().out()).startsWith("Imported 25 vectors");
        assertThat(relay.seen("putVectors"))
                .singleElement()
                .matches(put -> !put.body().contains("k00016"));
        assertThat(stored()).isEqualTo(good);
        assertThat(fileNames()).containsExactly("in.jsonl");
    }

    @Test
    void skippedRowsAreEachNamedEvenWhenQuiet() throws IOException {
        List<String> good = rows(20);
        var lines = new ArrayList<>(good);
        lines.add(3, "not json");
        lines.add(8, "{\"key\":\"long\",\"vector\":[1,2],\"text\":\"" + "x".repeat(300_000) + "\"}");
        lines.add(9, "{\"key\":\"" + "k".repeat(1_025) + "\",\"vector\":[1,2]}");

        var result = load(write(lines), "--skip-bad-rows --quiet");
        assertThat(result.exitCode()).isEqualTo(ROWS_SKIPPED.number());
        assertThat(result.out()).contains("Imported 20 vectors", "skipped 3 bad rows");
        assertThat(result.err()).hasLineCount(3).contains("line 4: ", "line 9: ", "Shorten it", "line 10: ");
        assertThat(stored()).isEqualTo(good);
    }

    @Test
    void resumesAfterLosingTheServerUnlessFinishedRowsOrTheIndexChanged() throws IOException {
        List<String> rows = rows(30);
        relay.decide(seen -> seen.operation().equals("putVectors") && seen.number() > 2 ? Relay.HANG_UP : Relay.PASS);
        load(write(rows), "--batch-size 10 --retry-times 0").failed(UNAVAILABLE, "20 vectors imported so far");

        relay.decide(_ -> Relay.PASS);
        var edited = new ArrayList<>(rows);
        edited.set(5, rows.get(5).replace("0.1", "0.2"));
        load(write(edited), "--resume").failed(CONFLICT, "have changed");
        load(write(rows), "--resume --key-prefix other").failed(CONFLICT, "have changed");
        shell.run("import --resume --create-index --bucket films --index-name other", write(rows))
                .failed(CONFLICT, "the checkpoint is for");
        assertThat(relay.seen("putVectors")).isEmpty();

        load(write(rows), "--resume --batch-size 10").ok();
        assertThat(relay.seen("putVectors")).hasSize(1);
        assertThat(stored()).isEqualTo(rows);
    }

    @Test
    void ofTwoRowsWithOneKeyTheLaterWins() throws IOException {
        String later = rows(1).getFirst().replace("0.1", "0.2");
        assertThat(load(write(List.of(rows(1).getFirst(), later)), "").ok().err())
                .contains("line 2: the key 'k00000' is also on line 1");
        assertThat(stored()).containsExactly(later);
    }

    @Test
    void repeatedKeysAreCountedOnceHoweverFarApartAndCostNoRequest() throws IOException {
        var lines = new ArrayList<>(rows(6));
        lines.addAll(1, List.of(lines.getFirst(), lines.getFirst()));
        lines.add(lines.getFirst());
        assertThat(load(write(lines), "--batch-size 5 --quiet").ok().out())
                .startsWith("Imported 6 vectors")
                .contains("3 more rows had the same key");
        assertThat(relay.seen("putVectors")).hasSize(2);
    }

    @Test
    void aFileWithNoRowsIsAnError() throws IOException {
        load(write(List.of("", " ")), "").failed(INVALID_INPUT, "holds no vectors");
    }

    @Test
    void unknownFormatsAndEncodingsAreNamed() throws IOException {
        load(write(rows(1)), "--format xls").failed(USAGE, "json, jsonl, csv, npy, fvecs");
        load(write(rows(1)), "--encoding ansi?").failed(USAGE, "'ansi?' is not a known encoding");
    }

    @Test
    void aPipeIsImportedAndResumedFromANamedCheckpoint() {
        String table = "key,vector\na,1 2\nb,%s\n";
        String command = "import - --create-index --resume" + index;
        Path checkpoint = folder.resolve("progress");
        shell.run(command).failed(USAGE, "--checkpoint");
        shell.reading(table.formatted("oops"))
                .run(command, "--checkpoint", checkpoint)
                .failed(INVALID_INPUT, "standard input, line 3");
        assertThat(shell.reading(table.formatted("3 4"))
                        .run(command, "--checkpoint", checkpoint)
                        .ok()
                        .err())
                .contains("Resuming after 1 row.");
        assertThat(stored()).hasSize(2);
    }

    @Test
    void aCheckpointThatCannotBeWrittenCostsOnlyAWarning() throws IOException {
        assertThat(load(write(rows(4)), "--batch-size 2 --checkpoint " + folder.resolve("absent/progress"))
                        .ok()
                        .err())
                .containsOnlyOnce("Progress is not being saved");
        assertThat(stored()).hasSize(4);
    }

    @Test
    void aCheckpointNeverReplacesAnotherFile() throws IOException {
        Path file = write(rows(2));
        load(file, "--checkpoint " + file).failed(CONFLICT, "is not a checkpoint");
        assertThat(file).hasContent(String.join("\n", rows(2)));
    }

    @Test
    void aKeyThatIsRefusedIsToldSoEvenWithALargeBatch() throws IOException {
        load(write(rows(1)), "").ok();
        String row = "{\"key\":\"k%d\",\"vector\":[1,2],\"text\":\"" + "x".repeat(20_000) + "\"}";
        Path file = write(IntStream.range(0, 400).mapToObj(row::formatted).toList());
        Shell.BARE
                .run("import --retry-times 0 -e " + server.endpoint() + index, file)
                .failed(DENIED, "No key was sent");
    }

    @Test
    void theBarIsDrawnOnlyOnAScreen() throws IOException {
        Path file = write(rows(4));
        assertThat(load(file, "--batch-size 2").ok().err()).doesNotContain("\r");
        assertThat(shell.onScreen()
                        .run("import --batch-size 2" + index, file)
                        .ok()
                        .err())
                .containsPattern("\r\\[[#-]{20}] +\\d+% 2 vectors")
                .endsWith(" \r");
    }

    @Test
    void requestsAreSpacedOutAfterARefusalOrWhenAsked() throws IOException {
        Path file = write(rows(4));
        relay.decide(seen -> seen.operation().equals("putVectors") && seen.number() == 1 ? 429 : Relay.PASS);
        long start = System.nanoTime();
        load(file, "--batch-size 1").ok();
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(3 * 190));
        assertThat(relay.seen("putVectors")).hasSize(5);

        start = System.nanoTime();
        load(file, "--batch-size 2 --write-qps 4").ok();
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(2 * 240));
    }

    @Test
    void aServerThatRefusesAtItsCapAndTakesSmallBatchesGetsEveryRow() throws IOException {
        try (var strict = TestServer.start(folder.resolve("data"), "write-wait=0s", "oss.vectors-per-put=2")) {
            Shell direct = Shell.remote(strict.endpoint());
            direct.run("import --create-index --batch-size 4" + index, write(rows(16)))
                    .ok();
            assertThat(direct.run("export" + index).ok().out().lines()).isEqualTo(rows(16));
        }
    }
}
