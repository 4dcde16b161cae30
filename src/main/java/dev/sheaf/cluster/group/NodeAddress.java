package dev.sheaf.cluster.group;

import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;

/**
 * Where a node listens to the others.
 *
 * @param port 0 for any that is free
 */
public record NodeAddress(InetAddress host, int port) {
    /** Throws what joining would, without touching the store. */
    public void requireFree() {
        try (var trial = new ServerSocket()) {
            trial.bind(new InetSocketAddress(host, port));
        } catch (IOException e) {
            throw SheafException.invalid(
                    "Cannot listen to other nodes on " + host.getHostAddress() + " port " + port + ": " + e.getMessage()
                            + ". Stop what is using it, or choose another cluster.host or cluster.port.");
        }
    }
}
