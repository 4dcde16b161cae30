package dev.sheaf.cli;

import com.sun.management.OperatingSystemMXBean;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.FileSystemKind;
import dev.sheaf.storage.NativeLibraries;
import io.vertx.core.transport.Transport;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a server needs of its machine, found out before it listens and not at the first write. */
final class Preflight {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");

    /** Measured: under it, the server starts and then runs out of memory while it indexes. */
    private static final long LEAST_HEAP_MB = 32;

    /** Some collectors leave a survivor space out of the size that they report. */
    private static final double LEAST_REPORTED_SHARE = 0.85;

    /** Measured: the JVM's classes, compiled code, threads and buffers, and the mapped parts of Java and the jar. */
    private static final long MB_BESIDE_HEAP = 224;

    private Preflight() {}

    /** Throws {@link SheafException} if the server cannot work here. */
    static void run(Path dataFolder) {
        checkMemory();
        FileSystemKind.networkTypeOf(dataFolder)
                .ifPresent(type -> LOG.warn(
                        "The data folder {} is on a network file system ({}), which LMDB does not support:"
                                + " acknowledged writes may be lost, and a second server may not be kept out."
                                + " Use a local disk or a block volume.",
                        dataFolder.toAbsolutePath().normalize(),
                        type));
        NativeLibraries.load(dataFolder);
        // Where the jar has none for the system, Vert.x uses the JDK's sockets.
        NativeLibraries.load("Netty", dataFolder, List.of("io.netty.native.workdir"), Transport::nativeTransport);
    }

    private static void checkMemory() {
        long heap = Runtime.getRuntime().maxMemory() >> 20;
        if (heap < LEAST_HEAP_MB * LEAST_REPORTED_SHARE) {
            throw SheafException.invalid("The heap is " + heap + " MB, and the server needs at least " + LEAST_HEAP_MB
                    + " MB. Put a larger -Xmx before -jar, such as -Xmx256m.");
        }
        // In a container, this is the container's limit.
        long machine =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize() >> 20;
        if (heap + MB_BESIDE_HEAP > machine) {
            LOG.warn(
                    "The heap may grow to {} MB and the server needs about {} MB beside it, but this machine or"
                            + " container has {} MB, so the system may kill the server. Add memory, or lower -Xmx.",
                    heap,
                    MB_BESIDE_HEAP,
                    machine);
        }
    }
}
