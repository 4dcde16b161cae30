package dev.sheaf.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LauncherTest {
    /** The user's option goes first here, as one from a variable does. */
    @ParameterizedTest
    @CsvSource({
        "-Xmx1g, NewSize, 335544320",
        "-Xms64m, NewSize, 335544320",
        "-Xmn96m, NewSize, 100663296",
        "-XX:MaxNewSize=96m, MaxNewSize, 100663296",
        "-XX:NewRatio=3, NewRatio, 3",
        "-XX:MaxGCPauseMillis=50, MaxGCPauseMillis, 50",
        "-XX:G1HeapRegionSize=2m, G1HeapRegionSize, 2097152",
        "-Xmx1g, InlineSmallCode, 1000",
        "-XX:InlineSmallCode=2000, InlineSmallCode, 2000",
        "-XX:+UseZGC, UseG1GC, false",
    })
    void tuningYieldsToTheUsersOptionWithNoWarning(String option, String flag, String value)
            throws IOException, InterruptedException {
        File java = JavaHomes.executable(new File(System.getProperty("java.home")));
        var command = new ArrayList<>(List.of(java.getPath(), "-Xmx2g", option));
        command.addAll(JvmOptions.forEngine(option));
        command.addAll(List.of("-XX:+PrintFlagsFinal", "-version"));

        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);

        assertThat(process.waitFor()).isZero();
        assertThat(output).containsPattern(" " + flag + " += " + value + " ").doesNotContain("[gc,ergo");
    }
}
