package dev.sheaf.cli.transfer;

import static dev.sheaf.cli.client.ExitCode.CONFLICT;
import static dev.sheaf.cli.client.ExitCode.INVALID_INPUT;
import static dev.sheaf.cli.client.ExitCode.NOT_FOUND;
import static dev.sheaf.cli.client.ExitCode.UNAVAILABLE;
import static dev.sheaf.cli.client.ExitCode.USAGE;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.client.Relay;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportTest extends TransferFixture {
    private static final List<String> AWKWARD = """
            {"key":" a/../b\\r\\n\\u0000","data":{"float32":[-0.0,1.4E-45]}}
            {"key":"=1+1","data":{"float32":[3.4028235E38,1.0E-7]},"metadata":{"id":9007199254740993,"price":1.50,"e":1E+2}}
            {"key":"電影😀","data":{"float32":[0.1,1.6777216E7]},"metadata":{"z":"x;=2+2","key":["12",12,true],"none":[]}}
            """.lines().toList();

    @ParameterizedTest
    @ValueSource(strings = {"jsonl", "json", "csv", "npy", "fvecs", "parquet", "json.gz", "npy.gz"})
    void anInterruptedExportResumesAndImportsBackIdentically(String format) throws IOException {
        var rows = new ArrayList<>(AWKWARD);
        rows.addAll(2, rows(600));
        load(write(rows), "").ok();
        Path file = folder.resolve("out." + format);

        failSecondPage(file);
        assertThat(file).doesNotExist();
        Files.writeString(folder.resolve("out." + format + ".partial"), "half a row".repeat(9_000), APPEND);
        assertThat(shell.run("export --resume" + index, file).ok().out()).startsWith("Exported 603 vectors");
        assertThat(relay.seen("listVectors")).hasSize(1);
        assertThat(fileNames()).noneMatch(name -> name.endsWith(".partial") || name.endsWith(".sheaf-export"));

        useNewIndex();
        load(file, "").ok();
        assertThat(stored()).isEqualTo(rows);
    }

    @Test
    void resumingIsRefusedWhenItWouldMixTwoExports() throws IOException {
        load(write(rows(501)), "").ok();
        Path file = folder.resolve("out.jsonl");
        failSecondPage(file);
        shell.run("export --resume --filter {\"n\":1}" + index, file).failed(CONFLICT, "the checkpoint is for");
        Files.writeString(folder.resolve("out.jsonl.partial"), "");
        shell.run("export --resume" + index, file).failed(CONFLICT, "cut short");

        shell.run("export" + index, file).ok();
        assertThat(Files.readAllLines(file)).isEqualTo(rows(501));
    }

    @Test
    void aFilterSelectsRowsAndNoneIsStillAValidFile() throws IOException {
        load(write(rows(5)), "").ok();
        var some = shell.run("export --filter {\"n\":{\"$gte\":3}}" + index).ok();
        assertThat(some.out().lines()).isEqualTo(rows(5).subList(3, 5));
        assertThat(some.err()).startsWith("Exported 2 vectors");
        assertThat(shell.run("export --format json --filter {\"n\":9}" + index)
                        .ok()
                        .out())
                .isEqualTo("[\n]\n");
    }

    @Test
    void nothingIsReplacedOrLeftBehindUnasked() throws IOException {
        Path file = write(rows(2));
        shell.run("export --force" + index, file).failed(NOT_FOUND, "NoSuch");
        load(file, "").ok();
        Files.writeString(file, "precious");
        shell.run("export" + index, file).failed(CONFLICT, "--force");
        shell.run("export --force --filter {\"n\":{\"$no\":1}}" + index, file).failed(INVALID_INPUT, "$no");
        shell.run("export" + index, folder.resolve("out.xlsx")).failed(USAGE, "--format");
        shell.run("export --format npy" + index).failed(USAGE, "Name a file");
        assertThat(file).hasContent("precious");
        assertThat(fileNames()).containsExactly("in.jsonl");

        shell.run("export --force" + index, file).ok();
        assertThat(Files.readAllLines(file)).isEqualTo(rows(2));
    }

    private void failSecondPage(Path file) {
        relay.decide(seen -> seen.operation().equals("listVectors") && seen.number() == 2 ? 503 : Relay.PASS);
        shell.run("export --retry-times 0" + index, file).failed(UNAVAILABLE, "500 vectors exported", "--resume");
        relay.decide(_ -> Relay.PASS);
    }
}
