package dev.sheaf.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchFolderTest {
    @TempDir
    Path parent;

    /** Makes a folder, names it, and waits to be killed. */
    public static void main(String[] args) throws IOException {
        Path folder = ScratchFolder.createIn(Path.of(args[0])).path();
        Files.writeString(Files.createDirectory(folder.resolve("nested")).resolve("library.so"), "content");
        System.out.println(folder);
        var _ = System.in.read();
    }

    @Test
    void aFolderStaysWhileItsProcessLivesAndGoesOnceThatIsKilled() throws Exception {
        Process other = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        ScratchFolderTest.class.getName(),
                        parent.toString())
                .start();
        try {
            Path others = Path.of(other.inputReader().readLine());
            ScratchFolder.createIn(parent).close();
            assertThat(others.resolve("nested/library.so")).exists();
        } finally {
            other.destroyForcibly().waitFor();
        }

        ScratchFolder.createIn(parent).close();
        assertThat(parent).isEmptyDirectory();
    }

    @Test
    void foldersOfOneProcessLeaveEachOtherAlone() throws IOException {
        try (var first = ScratchFolder.createIn(parent)) {
            ScratchFolder.createIn(parent).close();
            assertThat(first.path()).isDirectory();
        }
        assertThat(parent).isEmptyDirectory();
    }

    @Test
    void aFolderWithNoLockGoesOnceItIsOldAndLinksAreNeverFollowed() throws IOException {
        Path young = Files.createDirectory(parent.resolve("sheaf-scratch-young"));
        Path old = Files.createDirectory(parent.resolve("sheaf-scratch-old"));
        Path unrelated = Files.createDirectory(parent.resolve("unrelated"));
        Path kept = Files.createFile(unrelated.resolve("lock"));
        Files.createSymbolicLink(parent.resolve("sheaf-scratch-link"), unrelated);
        Files.createSymbolicLink(old.resolve("link"), unrelated);
        Files.setLastModifiedTime(old, FileTime.fromMillis(0));

        ScratchFolder.createIn(parent).close();

        assertThat(old).doesNotExist();
        assertThat(young).exists();
        assertThat(kept).exists();
    }
}
