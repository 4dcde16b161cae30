package dev.sheaf.cluster;

import java.util.List;

/**
 * The cluster as one node sees it.
 *
 * @param node that one
 * @param silent the members that did not answer in time
 */
public record ClusterStatus(String node, List<NodeStatus> nodes, List<String> silent) {}
