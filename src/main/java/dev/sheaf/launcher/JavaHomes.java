package dev.sheaf.launcher;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a Java that is new enough, by reading the {@code release} file of each one that is installed. */
final class JavaHomes {
    static final int RELEASE = 25;

    private static final String OVERRIDE = "SHEAF_JAVA_HOME";
    private static final String VERSION_LINE = "JAVA_VERSION=\"";

    private JavaHomes() {}

    static boolean isNewEnough() {
        return release(System.getProperty("java.specification.version")) >= RELEASE;
    }

    /** Returns the {@code java} of the oldest release that will do, which is the nearest to what Sheaf is tested on. */
    static @Nullable File find() {
        File best = null;
        int bestRelease = Integer.MAX_VALUE;
        for (File home : candidates()) {
            int release = releaseOf(home);
            if (release >= RELEASE && release < bestRelease && executable(home).canExecute()) {
                best = executable(home);
                bestRelease = release;
            }
        }
        return best;
    }

    static String notFoundMessage() {
        String needs = "sheaf: Sheaf needs Java " + RELEASE + " or later, but this is Java "
                + System.getProperty("java.specification.version");
        return variable(OVERRIDE).isEmpty()
                ? needs + " and no newer one was found. Install JDK " + RELEASE + ", or set " + OVERRIDE
                        + " to its folder."
                : needs + " and " + OVERRIDE + " (" + variable(OVERRIDE)
                        + ") is not the folder of a newer one. Set it to" + " the folder of JDK " + RELEASE
                        + ", or unset it.";
    }

    static File executable(File home) {
        return new File(home, File.separatorChar == '/' ? "bin/java" : "bin/java.exe");
    }

    /** Reads the first number of "25.0.1", "25-ea" or "1.8". */
    static int release(String version) {
        int release = 0;
        for (int i = 0; i < version.length() && Character.isDigit(version.charAt(i)); i++) {
            release = 10 * release + Character.digit(version.charAt(i), 10);
        }
        return release;
    }

    private static List<File> candidates() {
        List<File> homes = new ArrayList<>();
        if (!variable(OVERRIDE).isEmpty()) {
            homes.add(new File(variable(OVERRIDE)));
            return homes;
        }
        homes.add(new File(variable("JAVA_HOME")));
        String user = System.getProperty("user.home");
        String programs = variable("ProgramFiles");
        for (String folder : Arrays.asList(
                System.getProperty("java.home") + "/..",
                "/usr/lib/jvm",
                "/usr/lib64/jvm",
                "/usr/java",
                "/opt/java",
                "/opt",
                "/Library/Java/JavaVirtualMachines",
                user + "/Library/Java/JavaVirtualMachines",
                user + "/.sdkman/candidates/java",
                user + "/.jdks",
                programs + "/Java",
                programs + "/Eclipse Adoptium")) {
            File[] children = new File(folder).listFiles();
            if (children != null) {
                Arrays.sort(children);
                for (File child : children) {
                    homes.add(child);
                    homes.add(new File(child, "Contents/Home"));
                }
            }
        }
        for (String folder : variable("PATH").split(File.pathSeparator, -1)) {
            homes.add(new File(folder, ".."));
        }
        // A relative path would let the working folder choose the program.
        homes.removeIf(home -> !home.isAbsolute());
        return homes;
    }

    private static int releaseOf(File home) {
        File file = new File(home, "release");
        try {
            if (file.isFile()) {
                for (String line : Files.readAllLines(file.toPath(), StandardCharsets.ISO_8859_1)) {
                    if (line.startsWith(VERSION_LINE)) {
                        return release(line.substring(VERSION_LINE.length()));
                    }
                }
            }
            return 0;
        } catch (IOException e) {
            return 0;
        }
    }

    private static String variable(String name) {
        String value = System.getenv(name);
        return value == null ? "" : value;
    }
}
