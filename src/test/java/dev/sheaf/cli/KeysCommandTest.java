package dev.sheaf.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeysCommandTest {
    private static final String NEW_INDEX = "{'indexName':'one','dimension':2}";

    private record Run(int status, String out, String err) {}

    @TempDir
    Path data;

    @Test
    void aKeyMadeWhileTheServerIsStoppedWorksUntilItIsRevoked() {
        try (var server = TestServer.start(data)) {
            server.client().createBucket("docs");
            server.client().createBucket("archive");
        }
        var key = new JsonObject(keys("create --json --name ingest --read-write docs --read-only archive")
                .out());
        assertThat(keys("list").out())
                .containsPattern(key.getString("accessKeyId") + " +ingest .* read-only on archive, read-write on docs")
                .doesNotContain(key.getString("accessKeySecret"), TestClient.SECRET);

        try (var server = TestServer.start(data)) {
            TestClient holder = server.client().as(key.getString("accessKeyId"), key.getString("accessKeySecret"));
            holder.call("docs", "putVectorIndex", NEW_INDEX).ok();
            holder.call("archive", "putVectorIndex", NEW_INDEX).refused(403, "AccessDenied");
            assertThat(keys("revoke " + key.getString("accessKeyId")).status()).isZero();
            holder.call("docs", "listVectorIndexes", "{}").refused(403, "InvalidAccessKeyId");
        }
        assertThat(new JsonArray(keys("list --json").out())).hasSize(1);
    }

    @Test
    void aGrantDoesNotPassToALaterBucketOfTheSameName() {
        try (var server = TestServer.start(data)) {
            server.client().createBucket("docs");
            String[] lines = keys("create --read-only docs").out().split("[=\n]", -1);
            TestClient holder = server.client().as(lines[1], lines[3]);
            holder.call("docs", "listVectorIndexes", "{}").ok();

            server.client().send("DELETE", "/docs/", "").ok();
            server.client().createBucket("docs");
            holder.call("docs", "listVectorIndexes", "{}").refused(403, "AccessDenied");
            assertThat(keys("list").out()).contains("read-only on docs (lapsed)");
        }
    }

    @Test
    void mistakesNameTheirRemedyAndChangeNothing() {
        refused("create", "run 'sheaf serve' once");
        assertThat(data).isEmptyDirectory();
        try (var server = TestServer.start(data)) {
            server.client().createBucket("docs");
        }
        refused("create --read-only dosc", "no bucket 'dosc'");
        refused("create --read-only ../buckets/docs", "no bucket");
        refused("create --read-only docs --read-write docs", "Choose one");
        refused("create --name a\nb", "printable");
        refused("revoke " + TestClient.KEY_ID, "cannot be revoked");
        refused("revoke " + TestClient.SECRET, "No key has that id");
        assertThat(new JsonArray(keys("list --json").out())).hasSize(1);
    }

    private void refused(String arguments, String message) {
        Run run = keys(arguments);
        assertThat(run.status()).isEqualTo(1);
        assertThat(run.out()).isEmpty();
        assertThat(run.err()).contains(message).doesNotContain(TestClient.SECRET);
    }

    private Run keys(String arguments) {
        String[] words = ("keys " + arguments + " --data DIR").split(" ", -1);
        words[words.length - 1] = data.toString();
        var out = new StringWriter();
        var err = new StringWriter();
        int status = Main.commandLine(words)
                .setOut(new PrintWriter(out))
                .setErr(new PrintWriter(err))
                .execute(words);
        return new Run(status, out.toString(), err.toString());
    }
}
