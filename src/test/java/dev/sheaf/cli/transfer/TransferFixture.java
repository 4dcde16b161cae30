package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.Relay;
import dev.sheaf.cli.client.Shell;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A real server behind a relay, and a new index name and folder for each test. */
abstract class TransferFixture {
    static TestServer server;
    static Relay relay;
    static Shell shell;
    private static int indexCount;

    @TempDir
    Path folder;

    /** The flags that name this test's index. */
    String index;

    @BeforeAll
    static void start(@TempDir Path data) throws IOException {
        server = TestServer.start(data, "write-qps=0");
        relay = new Relay(server.endpoint());
        shell = Shell.remote(relay.endpoint());
    }

    @AfterAll
    static void stop() {
        relay.close();
        server.close();
    }

    @BeforeEach
    void useNewIndex() {
        index = " --bucket films --index-name plots" + indexCount++;
        relay.decide(_ -> Relay.PASS);
    }

    /** Rows exactly as an export writes them, in key order. */
    static List<String> rows(int count) {
        var rows = new ArrayList<String>();
        for (int i = 0; i < count; i++) {
            rows.add(String.format(
                    Locale.ROOT,
                    "{\"key\":\"k%05d\",\"data\":{\"float32\":[%d.0,0.1]},\"metadata\":{\"n\":%d}}",
                    i,
                    i,
                    i));
        }
        return rows;
    }

    Path write(List<String> lines) throws IOException {
        return Files.write(folder.resolve("in.jsonl"), lines);
    }

    Shell.Result load(Path file, String flags) {
        return shell.run(("import --create-index" + index + " " + flags).strip(), file);
    }

    List<String> stored() {
        return Shell.remote(server.endpoint())
                .run("export" + index)
                .ok()
                .out()
                .lines()
                .toList();
    }

    List<String> fileNames() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }
}
