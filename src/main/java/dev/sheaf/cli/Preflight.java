package dev.sheaf.cli;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.FileSystemKind;
import dev.sheaf.storage.NativeLibraries;
import io.vertx.core.transport.Transport;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a server needs of its machine, found out before it listens and not at the first write. */
final class Preflight {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");

    private Preflight() {}

    /** Throws {@link SheafException} if the server cannot work here. */
    static void run(Path dataFolder) {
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
}
