package dev.sheaf.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starts the jar among awkward mounts. They are real, and each process has its own, which takes root. */
@EnabledIfEnvironmentVariable(named = "MOUNT_TESTS", matches = ".+")
class MountsIT {
    private static final String NOEXEC_TMP = noexec("tmp");
    /** With these, only the data folder is left to fall back on. */
    private static final String NO_SPARE_FOLDERS =
            "mount -t tmpfs -o noexec tmpfs /dev/shm; " + noexec("home") + "; cd home";

    @TempDir
    Path folder;

    private String data;

    @BeforeEach
    void makeFolders() throws IOException {
        for (String name : List.of("tmp", "home", "disk")) {
            Files.createDirectory(folder.resolve(name));
        }
        data = folder.resolve("disk/data").toString();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "mount --bind -o noexec tmp tmp",
                "mount --bind -o ro tmp tmp",
                "mount -t tmpfs -o size=64k tmpfs tmp",
                "rm -rf tmp",
            })
    void everyCommandWorksWithoutATemporaryFolder(String trouble) throws Exception {
        String mounts = trouble + "; " + NO_SPARE_FOLDERS;
        try (var server = JarServer.start(sheaf(mounts, "serve", "--data", data))) {
            putOne(server.client());
            assertThat(mappings(server)).contains("lmdbjava-native-library");
            if (System.getProperty("os.arch").equals("amd64")) {
                assertThat(mappings(server)).contains("netty_transport_native_epoll");
            }
        }

        // A backup ends by checking its copy, so one run shows both commands' needs.
        Finished backup =
                Finished.run(sheaf(mounts, "backup", folder.resolve("disk/copy").toString(), "--data", data));
        assertThat(backup.output()).contains("bucket/index: 1 vectors", "The backup is complete.");
        assertThat(backup.status()).isZero();
        if (trouble.equals(NOEXEC_TMP)) {
            Finished check = Finished.run(sheaf(mounts, "check", "--data", data));
            assertThat(check.output()).contains("bucket/index: 1 vectors");
            assertThat(check.status()).isZero();
        }
        assertThat(leftovers()).isEmpty();
    }

    @Test
    void withNoFolderThatCanRunALibraryTheStartFailsBeforeListening() throws Exception {
        Finished serve = Finished.run(
                sheaf(String.join("; ", NOEXEC_TMP, noexec("disk"), NO_SPARE_FOLDERS), "serve", "--data", data));

        assertThat(serve.output())
                .contains(folder.resolve("tmp") + " (mounted noexec)", "-Djava.io.tmpdir=FOLDER")
                .doesNotContain("Listening", "\tat ");
        assertThat(serve.status()).isEqualTo(1);
        assertThat(leftovers()).isEmpty();
    }

    @Test
    void anOlderJavaIsStillReplacedAndAKillLeavesNothing() throws Exception {
        ProcessBuilder command = OlderJava.starts(jar("serve", "--data", data));
        try (var server = JarServer.start(among(NOEXEC_TMP, command))) {
            assertThat(server.process().descendants()).isEmpty();
        }
        assertThat(leftovers()).isEmpty();
    }

    @Test
    void anOlderJavaThatCannotBeReplacedTakesItsChildWithItWhenKilled() throws Exception {
        ProcessBuilder command = OlderJava.starts(jar("serve", "--data", data));
        try (var server = JarServer.start(among(NOEXEC_TMP + "; " + NO_SPARE_FOLDERS, command))) {
            ProcessHandle child = server.process().children().findFirst().orElseThrow();
            try {
                server.process().toHandle().destroyForcibly();
                child.onExit().get(1, TimeUnit.MINUTES);
            } finally {
                child.destroyForcibly();
            }
        }
        assertThat(leftovers()).isEmpty();
    }

    /** No NFS server is at hand, so the process is shown a table of mounts that calls the disk one. */
    @Test
    void aDataFolderOnANetworkFileSystemGetsAWarning() {
        String mounts = "mount -t tmpfs tmpfs disk; sed \"s| $PWD/disk tmpfs | $PWD/disk nfs4 |\" /proc/mounts >table;"
                + " mount --bind table /proc/$$/mounts";
        try (var server = JarServer.start(sheaf(mounts, "serve", "--data", data))) {
            assertThat(server.output())
                    .contains("WARN The data folder " + data + " is on a network file system (nfs4)");
        }
    }

    private static String noexec(String name) {
        return "mount --bind -o noexec " + name + " " + name;
    }

    private ProcessBuilder sheaf(String mounts, String... arguments) {
        return among(mounts, jar(arguments));
    }

    private ProcessBuilder jar(String... arguments) {
        return JarServer.command(
                List.of(
                        "-XX:TieredStopAtLevel=1",
                        "-Djava.io.tmpdir=" + folder.resolve("tmp"),
                        "-Duser.home=" + folder.resolve("home")),
                arguments);
    }

    private ProcessBuilder among(String mounts, ProcessBuilder command) {
        command.command().addAll(0, List.of("unshare", "--mount", "sh", "-ec", mounts + "; exec \"$@\"", "sh"));
        return command.directory(folder.toFile());
    }

    private static void putOne(TestClient client) {
        client.createBucket("bucket");
        client.createIndex("bucket", "index", 2, "euclidean");
        client.call("bucket", "putVectors", "{'indexName':'index','vectors':[{'key':'a','data':{'float32':[1,2]}}]}")
                .ok();
    }

    private static String mappings(JarServer server) throws IOException {
        return Files.readString(Path.of("/proc", String.valueOf(server.process().pid()), "maps"));
    }

    /** Whatever is in the temporary and home folders, and libraries or scratch folders anywhere else. */
    private List<Path> leftovers() throws IOException {
        try (Stream<Path> paths = Files.walk(folder)) {
            return paths.map(folder::relativize)
                    .filter(path -> path.toString().matches("(tmp|home)/.+|.*(\\.so|sheaf-scratch.*)"))
                    .toList();
        }
    }
}
