package dev.sheaf.index.shared;

import com.sun.management.UnixOperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;

/** How many files the open indexes may have together, by what the operating system allows this process. */
public final class FileLimit {
    private static final Path MOST_MAPS = Path.of("/proc/sys/vm/max_map_count");

    /** A segment takes one map and a growing log a few, and the JVM needs its own. */
    private static final int MAPS_PER_FILE = 4;

    private static final int USUAL_DESCRIPTORS = 1024;

    private FileLimit() {}

    /** The process's limit on open files. */
    public static long descriptors() {
        long limit = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
                ? unix.getMaxFileDescriptorCount()
                : USUAL_DESCRIPTORS;
        return limit > 0 ? limit : Integer.MAX_VALUE;
    }

    /** Half of the descriptors, which leaves the rest for connections. */
    public static int forIndexes() {
        return Math.clamp(Math.min(descriptors() / 2, mostMaps() / MAPS_PER_FILE), 1, Integer.MAX_VALUE);
    }

    private static long mostMaps() {
        try {
            return Long.parseLong(Files.readAllLines(MOST_MAPS).getFirst().strip());
        } catch (IOException | RuntimeException _) {
            // Only Linux has such a limit.
            return Long.MAX_VALUE;
        }
    }
}
