package dev.sheaf.launcher.modern;

import java.time.Duration;

/** Ends a child JVM whose launcher was killed, which would otherwise keep the port and the data folder. */
public final class ParentWatch {
    private static final Duration INTERVAL = Duration.ofMillis(200);
    private static final int KILLED = 137;

    private ParentWatch() {}

    public static void start(long launcher) {
        Thread.ofPlatform().daemon().name("sheaf-parent-watch").start(() -> {
            try {
                while (ProcessHandle.current()
                        .parent()
                        .filter(parent -> parent.pid() == launcher)
                        .isPresent()) {
                    Thread.sleep(INTERVAL);
                }
                Runtime.getRuntime().halt(KILLED);
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
            }
        });
    }
}
