package dev.sheaf.server;

import dev.sheaf.storage.DurableFiles;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@code server.json} in the data folder, by which commands on the same machine find the running server. */
final class EndpointFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EndpointFile.class);

    private final Path file;

    EndpointFile(Path dataFolder, URI endpoint, Optional<Path> certificate) {
        file = dataFolder.resolve("server.json");
        var fields = new JsonObject()
                .put("endpoint", endpoint.toString())
                .put("pid", ProcessHandle.current().pid());
        certificate.ifPresent(path ->
                fields.put("certificate", path.toAbsolutePath().normalize().toString()));
        try {
            DurableFiles.replace(file, (fields.encode() + "\n").getBytes(StandardCharsets.UTF_8));
        } catch (IOException e) {
            // A server on a full disk must still start, so that its user can delete something.
            LOG.warn("Could not write {}, so commands will need --endpoint: {}", file, e.getMessage());
            close();
        }
    }

    @Override
    public void close() {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            LOG.warn("Could not remove {}: {}", file, e.getMessage());
        }
    }
}
