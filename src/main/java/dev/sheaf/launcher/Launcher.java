package dev.sheaf.launcher;

import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Runs the command in this JVM if that will do, and otherwise in the right one, as the same process. */
public final class Launcher {
    private static final String LAUNCHED = "sheaf.launched";
    /** These open indexes, and need the Vector API. The other commands are clients. */
    private static final List<String> ENGINE_COMMANDS = Arrays.asList("serve", "check", "backup", "copy");

    private static final List<String> LONG_CLIENT_COMMANDS = Arrays.asList("import", "export");

    private Launcher() {}

    public static void main(String[] args) throws Throwable {
        String command = args.length == 0 ? "" : args[0];
        boolean needsEngine = ENGINE_COMMANDS.contains(command);
        if ((needsEngine || command.equals("keys")) && isWindows() && !asksForHelp(args)) {
            fail("sheaf: '" + command + "' does not run on Windows, whose files cannot be synced and replaced as a"
                    + " data folder needs. Use WSL (wsl --install), with the data folder on WSL's own disk and not"
                    + " under /mnt. The commands vectors-api, import and export do run on Windows.");
            return;
        }
        boolean newEnough = JavaHomes.isNewEnough();
        // Under the POSIX locale, Java can neither read a non-ASCII argument nor open such a path.
        boolean asciiLocale = "ANSI_X3.4-1968".equals(System.getProperty("sun.jnu.encoding"));
        boolean garbled = asciiLocale && (String.join("", args) + System.getProperty("user.dir")).contains("\uFFFD");
        // Parquet's codecs use sun.misc.Unsafe, and only an option stops the JVM from warning about that.
        boolean needsOptions = (needsEngine || LONG_CLIENT_COMMANDS.contains(command)) && !isWindows();
        if (Boolean.getBoolean(LAUNCHED) || (newEnough && !needsOptions && !garbled)) {
            runHere(args);
            return;
        }
        File java = newEnough ? JavaHomes.executable(new File(System.getProperty("java.home"))) : JavaHomes.find();
        if (java == null) {
            fail(JavaHomes.notFoundMessage());
            return;
        }
        if (JvmOptions.beganWithDebugger(JvmOptions.fromUser())) {
            // A debugger's session would end with this JVM.
            if (newEnough && !garbled && addVectorModule()) {
                runHere(args);
                return;
            }
            System.err.println("sheaf: " + java + " takes over now, so the debugger must connect again.");
        }
        List<String> start = new ArrayList<>();
        start.add(java.getPath());
        start.add("-D" + LAUNCHED + "=true");
        start.addAll(JvmOptions.ALWAYS);
        if (needsEngine) {
            start.addAll(JvmOptions.forEngine(String.join(" ", JvmOptions.fromUser())));
        } else if (!LONG_CLIENT_COMMANDS.contains(command)) {
            start.add("-XX:TieredStopAtLevel=1");
        }
        Exec.replaceProcess(start, args, asciiLocale);
        System.exit(ChildProcess.run(start, args));
    }

    /** The arguments that would start this program again, as far as Java can tell. */
    static List<String> sameArguments(String[] args) {
        List<String> arguments = new ArrayList<>(JvmOptions.fromUser());
        arguments.add("-cp");
        arguments.add(System.getProperty("java.class.path"));
        arguments.add(Launcher.class.getName());
        arguments.addAll(Arrays.asList(args));
        return arguments;
    }

    static boolean isWindows() {
        return System.getProperty("os.name").startsWith("Windows");
    }

    private static boolean asksForHelp(String[] args) {
        return Arrays.asList(args).contains("--help") || Arrays.asList(args).contains("-h");
    }

    /** Adds it as the JDK adds a late agent's modules. The jar's manifest grants the access. */
    private static boolean addVectorModule() {
        try {
            Class.forName("jdk.internal.module.Modules")
                    .getMethod("loadModule", String.class)
                    .invoke(null, "jdk.incubator.vector");
            return true;
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }

    private static void runHere(String[] args) throws Throwable {
        ChildProcess.followParent();
        try {
            Class.forName("dev.sheaf.cli.Main")
                    .getMethod("main", String[].class)
                    .invoke(null, (Object) args);
        } catch (InvocationTargetException e) {
            throw e.getCause() == null ? e : e.getCause();
        }
    }

    private static void fail(String message) {
        System.err.println(message);
        System.exit(1);
    }
}
