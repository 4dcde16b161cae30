package dev.sheaf.server;

import dev.sheaf.cluster.ClusterOptions;
import dev.sheaf.cluster.group.NodeAddress;
import dev.sheaf.error.SheafException;
import java.net.InetAddress;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * The {@code cluster.*} settings of a server that is a node.
 *
 * @param name what the others call it: where it serves the APIs
 */
record ClusterSettings(String name, NodeAddress address, ClusterOptions options) {
    /** Its workers wait for other nodes much of the time, so a node has so many times the threads of one server. */
    static final int THREAD_FACTOR = 4;

    static void requireConsistent(Settings settings) {
        if (settings.isNode() && settings.store().isEmpty()) {
            throw SheafException.invalid(
                    "--cluster needs --store: the nodes find each other, and keep their data, in an object store.");
        }
    }

    /** It looks the host up. */
    static ClusterSettings of(Settings settings) {
        String host = settings.get(SettingList.HOST);
        String named = settings.get(SettingList.CLUSTER_HOST);
        String clusterHost = named.isEmpty() ? host : named;
        InetAddress address = SheafServer.resolve(clusterHost);
        if (address.isAnyLocalAddress()) {
            throw SheafException.invalid("The other nodes cannot reach this one at " + clusterHost
                    + ". Set cluster.host, or SHEAF_CLUSTER_HOST, to one of this machine's addresses.");
        }
        String apiHost = SheafServer.resolve(host).isAnyLocalAddress() ? clusterHost : host;
        int port = settings.get(SettingList.PORT);
        // A name that is the same after a restart brings the same indexes back to the same cache.
        String place = port == 0 ? "#" + HexFormat.of().toHexDigits(new SecureRandom().nextInt()) : ":" + port;
        // Nodes on several machines may each serve the APIs on their own loopback address.
        String reachable = SheafServer.resolve(apiHost).isLoopbackAddress() && !address.isLoopbackAddress()
                ? clusterHost
                : apiHost;
        return new ClusterSettings(
                (reachable.contains(":") ? "[" + reachable + "]" : reachable) + place,
                new NodeAddress(address, settings.get(SettingList.CLUSTER_PORT)),
                ClusterOptions.of(settings.get(SettingList.SPREAD_SIZE), settings.get(SettingList.BUSY_READS)));
    }
}
