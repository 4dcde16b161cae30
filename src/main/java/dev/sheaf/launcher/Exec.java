package dev.sheaf.launcher;

import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Calls {@code execv}, so that the new JVM keeps this one's process id, signals and standard streams. */
final class Exec {
    private static final Charset NATIVE = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
    private static final int S_IFMT = 0xf000;
    private static final int S_IFSOCK = 0xc000;
    private static final int STANDARD_ERROR = 2;

    private Exec() {}

    /**
     * Returns only if this system cannot do it.
     *
     * @param start the program and its first options; this process's own arguments follow them
     */
    static void replaceProcess(List<String> start, String[] args, boolean switchToUtf8) {
        if (Launcher.isWindows()) {
            return;
        }
        try {
            Libc libc = Libc.load();
            List<byte[]> argv = encoded(start);
            try {
                argv.addAll(ownArguments());
            } catch (IOException e) {
                argv.addAll(encoded(Launcher.sameArguments(args)));
                JvmOptions.variables().forEach(libc::unsetenv);
            }
            if (switchToUtf8) {
                libc.setenv("LC_ALL", "C.UTF-8");
            }
            sockets().forEach(libc::closeOnExec);
            libc.execv(argv);
        } catch (IOException | ReflectiveOperationException | LinkageError | RuntimeException e) {
            System.err.println("sheaf: running Java as a child process, since this one cannot be replaced: "
                    + String.valueOf(e.getMessage()).split("\n", 2)[0]);
        }
    }

    /**
     * Those of JMX, a debugger or another agent, whose ports the new JVM will ask for. Other descriptors must stay open:
     * the shell may have passed a pipe as an argument.
     */
    private static List<Integer> sockets() {
        File folder = new File(new File("/proc/self/fd").exists() ? "/proc/self/fd" : "/dev/fd");
        String[] names = folder.list();
        List<Integer> sockets = new ArrayList<>();
        for (String name : names == null ? new String[0] : names) {
            int descriptor = Integer.parseInt(name);
            if (descriptor > STANDARD_ERROR && isSocket(new File(folder, name))) {
                sockets.add(descriptor);
            }
        }
        return sockets;
    }

    private static boolean isSocket(File descriptor) {
        try {
            return ((Integer) Files.getAttribute(descriptor.toPath(), "unix:mode") & S_IFMT) == S_IFSOCK;
        } catch (IOException e) {
            return false;
        }
    }

    /** Linux keeps the arguments as bytes, the user's JVM options among them, which no decoding has touched. */
    private static List<byte[]> ownArguments() throws IOException {
        byte[] line = Files.readAllBytes(Paths.get("/proc/self/cmdline"));
        List<byte[]> arguments = new ArrayList<>();
        int from = 0;
        for (int i = 0; i < line.length; i++) {
            if (line[i] == 0) {
                arguments.add(Arrays.copyOfRange(line, from, i));
                from = i + 1;
            }
        }
        return arguments.subList(1, arguments.size());
    }

    private static List<byte[]> encoded(List<String> texts) {
        List<byte[]> bytes = new ArrayList<>();
        for (String text : texts) {
            bytes.add(text.getBytes(NATIVE));
        }
        return bytes;
    }
}
