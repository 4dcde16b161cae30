package dev.sheaf.launcher;

import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The options that Sheaf's JVM needs, and those that the user gave this one. */
public final class JvmOptions {
    static final List<String> ALWAYS =
            Arrays.asList("--enable-native-access=ALL-UNNAMED", "--sun-misc-unsafe-memory-access=allow");

    private static final long LARGE_HEAP = 768L << 20;
    private static final long YOUNG_BYTES = 320L << 20;

    /**
     * A new server spends as long compiling as loading. So the last tier takes only code that is five times as hot as usual,
     * and inlines less of it.
     */
    private static final List<String> THRIFTY_COMPILER = Arrays.asList(
            "-XX:Tier4InvocationThreshold=25000",
            "-XX:Tier4MinInvocationThreshold=3000",
            "-XX:Tier4CompileThreshold=75000",
            "-XX:Tier4BackEdgeThreshold=400000",
            "-XX:InlineSmallCode=1000",
            "-XX:FreqInlineSize=150");

    private JvmOptions() {}

    /** Prints what a server would get, given this JVM's own options, for a program that embeds the engine. */
    public static void main(String[] args) {
        ALWAYS.forEach(System.out::println);
        forEngine(String.join(" ", fromUser())).forEach(System.out::println);
    }

    /** The user's own options follow these, and so win. Those from variables come first, so tuning must yield to them. */
    static List<String> forEngine(String usersOptions) {
        List<String> options = new ArrayList<>(Arrays.asList(
                "--add-modules=jdk.incubator.vector",
                "-Djdk.incubator.vector.VECTOR_ACCESS_OOB_CHECK=0",
                // The schema validator's main method is past the size at which the JIT would leave it interpreted.
                "-XX:-DontCompileHugeMethods",
                // Until the kernels reach that tier, SIMD is emulated by code that would get hot and be compiled too.
                "-XX:CompileCommand=quiet",
                "-XX:CompileCommand=CompileThresholdScaling,dev.sheaf.vector.*::*,0.02",
                "--add-opens=java.base/java.nio=ALL-UNNAMED",
                "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED"));
        THRIFTY_COMPILER.stream()
                .filter(option -> !usersOptions.contains(option.substring(0, option.indexOf('='))))
                .forEach(options::add);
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

    /** From the command line, argument files and the variables alike. */
    static List<String> fromUser() {
        return ManagementFactory.getRuntimeMXBean().getInputArguments();
    }

    /** The variables whose options {@link #fromUser} includes. An agent that is named twice stops a JVM. */
    static List<String> variables() {
        return System.getProperty("java.specification.version").equals("1.8")
                ? Arrays.asList("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS")
                : Arrays.asList("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVA_OPTIONS");
    }

    /** Whether this JVM has waited for a debugger, or called one, before it began. */
    static boolean beganWithDebugger(List<String> options) {
        return options.stream()
                .filter(JvmOptions::isDebugger)
                .anyMatch(option -> !option.contains("suspend=n") || !option.contains("server=y"));
    }

    static boolean opensPort(List<String> options) {
        return options.stream()
                .anyMatch(option -> isDebugger(option) || option.matches("-Dcom\\.sun\\.management\\..*port=.*"));
    }

    private static boolean isDebugger(String option) {
        return option.startsWith("-agentlib:jdwp") || option.startsWith("-Xrunjdwp");
    }
}
