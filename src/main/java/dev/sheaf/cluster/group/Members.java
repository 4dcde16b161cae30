package dev.sheaf.cluster.group;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The nodes that one node takes to be alive and able to serve with it. Two nodes may disagree, so it only chooses who tries.
 *
 * @param nodes in name order; none while this node is out of the cluster
 * @param view differs after any change, even one that leaves the same names
 */
public record Members(List<String> nodes, long view) {
    public static final Members NONE = new Members(List.of());

    public Members {
        nodes = nodes.stream().distinct().sorted().toList();
    }

    public Members(List<String> nodes) {
        this(nodes, 0);
    }

    /** By rendezvous hashing, so a node that comes or goes moves only its own keys. */
    public Optional<String> ownerOf(String key) {
        String owner = null;
        long best = 0;
        for (String node : nodes) {
            long weight = weight(node, key);
            if (owner == null || weight > best) {
                owner = node;
                best = weight;
            }
        }
        return Optional.ofNullable(owner);
    }

    /** Of two parts of a split cluster, the one whose rank sorts later has the right of way. */
    public String rank() {
        return String.format(Locale.ROOT, "%05d %s", nodes.size(), nodes.isEmpty() ? "" : nodes.getFirst());
    }

    /** MurmurHash3's finalizer. Every node must get the same, so it belongs to the protocol. */
    private static long weight(String node, String key) {
        long hash = ((long) node.hashCode() << Integer.SIZE) | Integer.toUnsignedLong(key.hashCode());
        hash = (hash ^ (hash >>> 33)) * 0xff51afd7ed558ccdL;
        hash = (hash ^ (hash >>> 33)) * 0xc4ceb9fe1a85ec53L;
        return hash ^ (hash >>> 33);
    }
}
