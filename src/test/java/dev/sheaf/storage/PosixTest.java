package dev.sheaf.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(
        value = OS.LINUX,
        architectures = {"amd64", "aarch64"})
class PosixTest {
    private static final int FIRST_FIELD_AFTER_NAME = 3;
    private static final int NICENESS_FIELD = 19;
    private static final int POLICY_FIELD = 41;

    private record Scheduling(int niceness, int policy) {}

    private static Scheduling ofNewThread(Runnable first) throws InterruptedException, ExecutionException {
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            String stat = thread.submit(() -> {
                        first.run();
                        return Files.readString(Path.of("/proc/thread-self/stat"));
                    })
                    .get();
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            return new Scheduling(
                    Integer.parseInt(fields[NICENESS_FIELD - FIRST_FIELD_AFTER_NAME]),
                    Integer.parseInt(fields[POLICY_FIELD - FIRST_FIELD_AFTER_NAME]));
        }
    }

    @Test
    void onlyTheThreadThatAsksGivesWay() throws InterruptedException, ExecutionException {
        Scheduling usual = ofNewThread(() -> {});

        assertThat(ofNewThread(() -> Posix.lowerThreadPriority(19))).isEqualTo(new Scheduling(19, 3));
        assertThat(ofNewThread(() -> Posix.lowerThreadPriority(0))).isEqualTo(usual);
    }
}
