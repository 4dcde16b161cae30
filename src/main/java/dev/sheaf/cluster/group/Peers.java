package dev.sheaf.cluster.group;

import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One node's way to the others. Any thread may call. */
public interface Peers {
    /** Neither method may block. */
    interface Listener {
        void membersChanged();

        /** The reply may come later, from any thread. */
        void received(ByteBuffer request, Consumer<byte[]> reply);
    }

    String self();

    /** The same object until they change. */
    Members members();

    /** Returns once this node is a member, if only of a cluster of one. It may join again after it has left. */
    void join(Listener listener);

    void leave();

    /** Empty if the node is not a member, and nothing was sent. The reply fails if it stops being one first. */
    Optional<CompletableFuture<byte[]>> send(String node, byte[] request);
}
