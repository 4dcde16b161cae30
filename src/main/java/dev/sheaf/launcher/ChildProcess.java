package dev.sheaf.launcher;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;

/** Runs the right JVM as a child, where this process cannot be replaced. The two end together. */
final class ChildProcess {
    private static final String PARENT = "sheaf.parent";

    private ChildProcess() {}

    /** Returns the child's exit status. A signal that stops this process is passed on. */
    static int run(List<String> start, String[] args) throws IOException, InterruptedException {
        if (JvmOptions.opensPort(JvmOptions.fromUser())) {
            System.err.println("sheaf: This Java holds the JMX or debugger port, and cannot hand it over. Start Sheaf"
                    + " with " + start.get(0) + " itself.");
            return 1;
        }
        List<String> command = new ArrayList<>(start);
        String pid = ManagementFactory.getRuntimeMXBean().getName().split("@", 2)[0];
        command.add("-D" + PARENT + "=" + pid);
        command.addAll(Launcher.sameArguments(args));
        ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
        JvmOptions.variables().forEach(builder.environment()::remove);
        Process child = builder.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            child.destroy();
            try {
                child.waitFor();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }));
        return child.waitFor();
    }

    /** Called in every JVM that runs a command. It does nothing unless that JVM is such a child. */
    static void followParent() throws ReflectiveOperationException {
        Long parent = Long.getLong(PARENT);
        if (parent != null) {
            Class.forName("dev.sheaf.launcher.modern.ParentWatch")
                    .getMethod("start", long.class)
                    .invoke(null, parent);
        }
    }
}
