package dev.sheaf.cli.client;

import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The server that is running on a data folder, as its server.json describes it.
 *
 * @param certificate the file that it serves TLS from
 */
record LocalServer(URI endpoint, @Nullable Path certificate) {

    /** A killed server leaves its file behind, and its port may since have gone to another program. */
    static Optional<LocalServer> find(Path dataFolder) throws IOException {
        Path file = dataFolder.resolve("server.json");
        if (!Files.isReadable(file)) {
            return Optional.empty();
        }
        try {
            var fields = new JsonObject(Files.readString(file));
            if (fields.getValue("endpoint") instanceof String endpoint
                    && fields.getValue("pid") instanceof Number pid
                    && ProcessHandle.of(pid.longValue()).isPresent()) {
                Path certificate = fields.getValue("certificate") instanceof String path ? Path.of(path) : null;
                return Optional.of(new LocalServer(Endpoints.parse(endpoint), certificate));
            }
            return Optional.empty();
        } catch (DecodeException _) {
            return Optional.empty();
        }
    }
}
