package dev.sheaf.launcher;

import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Runs the command in this JVM if that will do, and otherwise in the right one, as the same process. */
public final class Launcher {
    private static final long LARGE_HEAP = 768L << 20;
    private static final long YOUNG_BYTES = 320L << 20;
    private static final String LAUNCHED = "sheaf.launched";
    /** These open indexes, and need the Vector API. The other commands are clients. */
    private static final List<String> ENGINE_COMMANDS = Arrays.asList("serve", "check", "backup");

    private static final List<String> LONG_CLIENT_COMMANDS = Arrays.asList("import", "export");

    private Launcher() {}

    public static void main(String[] args) throws Throwable {
        String command = args.length == 0 ? "" : args[0];
        boolean needsEngine = ENGINE_COMMANDS.contains(command);
        boolean newEnough = JavaHomes.release(System.getProperty("java.specification.version")) >= JavaHomes.RELEASE;
        // Under the POSIX locale, Java can neither read a non-ASCII argument nor open such a path.
        boolean asciiLocale = "ANSI_X3.4-1968".equals(System.getProperty("sun.jnu.encoding"));
        boolean garbled = asciiLocale && (String.join("", args) + System.getProperty("user.dir")).contains("\uFFFD");
        if (Boolean.getBoolean(LAUNCHED) || (newEnough && !needsEngine && !garbled)) {
            runHere(args);
            return;
        }
        File java = newEnough ? JavaHomes.executable(new File(System.getProperty("java.home"))) : JavaHomes.find();
        if (java == null) {
            System.err.println(JavaHomes.notFoundMessage());
            System.exit(1);
            return;
        }
        List<String> start = new ArrayList<>();
        start.add(java.getPath());
        start.add("-D" + LAUNCHED + "=true");
        start.add("--enable-native-access=ALL-UNNAMED");
        start.add("--sun-misc-unsafe-memory-access=allow");
        if (needsEngine) {
            start.addAll(engineOptions(String.join(" ", usersOptions())));
        } else if (!LONG_CLIENT_COMMANDS.contains(command)) {
            start.add("-XX:TieredStopAtLevel=1");
        }
        Exec.replaceProcess(start, args, asciiLocale);
        runAsChild(start, args);
    }

    /** The user's own options follow these, and so win. Those from variables come first, so tuning must yield to them. */
    static List<String> engineOptions(String usersOptions) {
        List<String> options = new ArrayList<>(Arrays.asList(
                "--add-modules=jdk.incubator.vector",
                "-Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0",
                // The schema validator's main method is past the size at which the JIT would leave it interpreted.
                "-XX:-DontCompileHugeMethods",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED"));
        if (!usersOptions.matches("(?s).*-XX:[+-]Use(Serial|Parallel|G1|Z|Shenandoah|Epsilon)GC.*")) {
            options.add("-XX:+UseG1GC");
            if (!usersOptions.contains("MaxGCPauseMillis")) {
                options.add("-XX:MaxGCPauseMillis=10");
            }
            long heap = Runtime.getRuntime().maxMemory();
            // In smaller regions a put's buffers count as huge objects, and each of those may start a collection.
            if (heap >= LARGE_HEAP && !usersOptions.contains("G1HeapRegionSize")) {
                options.add("-XX:G1HeapRegionSize=8m");
            }
            // A pause copies a build's new neighbour lists, however small the young generation is. G1 would shrink
            // that to meet its goal, and only pause more often.
            if (heap >= LARGE_HEAP && !usersOptions.matches("(?s).*(-Xmn|NewSize|NewRatio).*")) {
                options.add("-XX:NewSize=" + Math.min(YOUNG_BYTES, heap / 3));
            }
        }
        return options;
    }

    static List<String> usersOptions() {
        return ManagementFactory.getRuntimeMXBean().getInputArguments();
    }

    /** The arguments that would start this program again, as far as Java can tell. */
    static List<String> sameArguments(String[] args) {
        List<String> arguments = new ArrayList<>(usersOptions());
        arguments.add("-cp");
        arguments.add(System.getProperty("java.class.path"));
        arguments.add(Launcher.class.getName());
        arguments.addAll(Arrays.asList(args));
        return arguments;
    }

    private static void runHere(String[] args) throws Throwable {
        try {
            Class.forName("dev.sheaf.cli.Main")
                    .getMethod("main", String[].class)
                    .invoke(null, (Object) args);
        } catch (InvocationTargetException e) {
            throw e.getCause() == null ? e : e.getCause();
        }
    }

    /** For systems with no execv. A signal that stops this process is passed on. */
    private static void runAsChild(List<String> start, String[] args) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(start);
        command.addAll(sameArguments(args));
        Process child = new ProcessBuilder(command).inheritIO().start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            child.destroy();
            try {
                child.waitFor();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }));
        System.exit(child.waitFor());
    }
}
