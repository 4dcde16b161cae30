package dev.sheaf.cluster;

import dev.sheaf.cluster.group.Members;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.remote.SharedStore;

/** What the parts of one node work with. */
record NodeContext(SharedStore store, Engine engine, Messenger messenger, ClusterOptions options) {
    String self() {
        return messenger.peers().self();
    }

    Members members() {
        return messenger.peers().members();
    }
}
