package dev.sheaf.cluster;

import dev.sheaf.cluster.group.Members;
import dev.sheaf.cluster.group.Peers;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/** Nodes in one JVM, whose calls run on the caller's thread. Each has a view of its own, which a test may set. */
public final class LocalNetwork {
    /** Decides whether and when a call reaches its node. It throws for one that is lost. */
    public interface Link {
        byte[] carry(String from, String to, String call, Supplier<byte[]> deliver);
    }

    private final Map<String, Endpoint> endpoints = new ConcurrentSkipListMap<>();
    private final Map<String, LongAdder> calls = new ConcurrentHashMap<>();
    private volatile Link link = (_, _, _, deliver) -> deliver.get();
    private volatile boolean automaticViews = true;

    public void use(Link newLink) {
        link = newLink;
    }

    /** From now on, a view changes only by {@link #setView}. */
    public void holdViews() {
        automaticViews = false;
    }

    public void setView(String node, List<String> members) {
        Endpoint endpoint = endpoints.get(node);
        endpoint.members = new Members(members);
        endpoint.listener.membersChanged();
    }

    /** By the call's simple name. */
    public long callsOf(String kind) {
        return calls.getOrDefault(kind, new LongAdder()).sum();
    }

    public Peers peers(String name) {
        return new Endpoint(name);
    }

    /** As a kill does. */
    public synchronized void remove(String node) {
        Endpoint endpoint = endpoints.remove(node);
        if (endpoint != null) {
            endpoint.members = Members.NONE;
            announce();
        }
    }

    private void announce() {
        if (automaticViews) {
            endpoints.keySet().forEach(node -> setView(node, List.copyOf(endpoints.keySet())));
        }
    }

    private final class Endpoint implements Peers {
        private final String name;
        private volatile Members members = Members.NONE;
        private volatile Peers.Listener listener;

        Endpoint(String name) {
            this.name = name;
        }

        @Override
        public String self() {
            return name;
        }

        @Override
        public Members members() {
            return members;
        }

        @Override
        public void join(Peers.Listener newListener) {
            synchronized (LocalNetwork.this) {
                listener = newListener;
                members = new Members(List.of(name));
                endpoints.put(name, this);
                announce();
            }
        }

        @Override
        public void leave() {
            remove(name);
        }

        @Override
        public Optional<CompletableFuture<byte[]>> send(String node, byte[] request) {
            if (!members.nodes().contains(node)) {
                return Optional.empty();
            }
            String kind = Protocol.decode(ByteBuffer.wrap(request)).getClass().getSimpleName();
            calls.computeIfAbsent(kind, _ -> new LongAdder()).increment();
            try {
                return Optional.of(
                        CompletableFuture.completedFuture(link.carry(name, node, kind, () -> deliver(node, request))));
            } catch (UncheckedIOException lost) {
                return Optional.of(CompletableFuture.failedFuture(lost));
            }
        }

        private byte[] deliver(String node, byte[] request) {
            Endpoint target = endpoints.get(node);
            if (target == null) {
                throw lost();
            }
            var reply = new CompletableFuture<byte[]>();
            target.listener.received(ByteBuffer.wrap(request), reply::complete);
            if (!target.equals(endpoints.get(node))) {
                throw lost();
            }
            return reply.join();
        }
    }

    public static UncheckedIOException lost() {
        return new UncheckedIOException(new IOException("The message is lost"));
    }
}
