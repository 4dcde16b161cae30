package dev.sheaf.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.JarServer;
import io.vertx.core.json.JsonObject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code check} and {@code backup} through the jar, beside a running server. */
class BackupIT {
    private record Result(int status, String output, String messages) {}

    private static Result sheaf(String... arguments) throws Exception {
        Process process = JarServer.command(List.of(), arguments).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        String messages = new String(process.getErrorStream().readAllBytes(), UTF_8);
        return new Result(process.waitFor(), output, messages);
    }

    @Test
    void aBackupRestoresVectorsAndKeysAndACheckNamesDamage(@TempDir Path folder) throws Exception {
        String data = folder.resolve("data").toString();
        Path copy = folder.resolve("copy");
        JsonObject key;
        try (JarServer server = JarServer.start(Path.of(data), "--set", "engine.seal-delay=1h")) {
            server.client().createBucket("bucket");
            new Remote(server.client(), "index").create(2, "cosine").put(List.of(Remote.vector("kept", 1, 2)));
            key = new JsonObject(sheaf("keys", "create", "--data", data, "--read-only", "bucket", "--json").output);

            assertThat(sheaf("serve", "--data", data).messages).contains("already using");
            Result backup = sheaf("backup", copy.toString(), "--data", data);
            assertThat(backup.output).contains("bucket/index: 1 vectors");
            assertThat(backup.messages).contains("The backup is complete.");
            assertThat(backup.status).isZero();
        }

        assertThat(Files.getPosixFilePermissions(copy.resolve("auth/owner")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        try (JarServer restored = JarServer.start(copy)) {
            var reader = restored.client().as(key.getString("accessKeyId"), key.getString("accessKeySecret"));
            assertThat(Remote.keys(new Remote(reader, "index").list(10))).containsExactly("kept");
        }

        Path log = Store.files(Path.of(data), ".log").getFirst();
        Files.write(log, new byte[100]);
        Result check = sheaf("check", "--data", data);
        assertThat(check.output).contains("DAMAGED", log.getFileName().toString());
        assertThat(check.status).isEqualTo(1);
    }
}
