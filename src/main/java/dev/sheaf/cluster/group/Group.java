package dev.sheaf.cluster.group;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLContext;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.JChannel;
import org.jgroups.Message;
import org.jgroups.Receiver;
import org.jgroups.View;
import org.jgroups.blocks.MessageDispatcher;
import org.jgroups.blocks.RequestHandler;
import org.jgroups.blocks.RequestOptions;
import org.jgroups.blocks.Response;
import org.jgroups.protocols.FD_ALL3;
import org.jgroups.protocols.FRAG2;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.PerDestinationBundler;
import org.jgroups.protocols.TCP;
import org.jgroups.protocols.UFC;
import org.jgroups.protocols.UNICAST3;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NAKACK2;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.stack.DiagnosticsHandler;
import org.jgroups.stack.Protocol;
import org.jgroups.util.ExtendedUUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** {@link Peers} by JGroups, over TCP with mutual TLS. Nothing is multicast, and it listens on one port of one address. */
public final class Group implements Peers {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");
    private static final String CLUSTER = "sheaf";
    private static final String NAME = "name";
    private static final String PROTOCOL = "protocol";

    private static final long HEARTBEAT_MILLIS = 1_000;

    /** A node is suspected when its connection closes, or after this silence. */
    private static final long SILENCE_MILLIS = 4_000;

    /** It is excluded unless it then answers in this time. */
    private static final long LAST_CALL_MILLIS = 500;

    private static final RequestOptions ONE_REPLY =
            RequestOptions.SYNC().timeout(0).flags(Message.Flag.OOB);

    private record Roster(Members members, Map<String, Address> addresses) {
        static final Roster EMPTY = new Roster(Members.NONE, Map.of());
    }

    private final String self;
    private final int protocol;
    private final NodeAddress address;
    private final ObjectStore store;
    private final SSLContext tls;
    private final AtomicLong views = new AtomicLong();
    private volatile Roster roster = Roster.EMPTY;
    private volatile @Nullable MessageDispatcher dispatcher;

    /** @param protocol nodes serve only with those that state the same */
    public Group(String self, int protocol, NodeAddress address, ObjectStore store) {
        this.self = self;
        this.protocol = protocol;
        this.address = address;
        this.store = store;
        tls = NodeCredentials.of(store);
    }

    /** Whether a node of the store's cluster is running, and can be reached from here. */
    public static boolean anyNodeAnswers(ObjectStore store) {
        List<InetSocketAddress> nodes = StorePing.addresses(store);
        if (nodes.isEmpty()) {
            return false;
        }
        SSLContext credentials = NodeCredentials.of(store);
        return Parallel.map(nodes, node -> NodeCredentials.shakesHands(credentials, node))
                .contains(true);
    }

    @Override
    public String self() {
        return self;
    }

    @Override
    public Members members() {
        return roster.members();
    }

    @Override
    public synchronized void join(Listener listener) {
        try {
            JChannel channel = new JChannel(protocols()).name(self).addAddressGenerator(this::newAddress);
            var joined = new MessageDispatcher(channel, handler(listener)).<MessageDispatcher>asyncDispatching(true);
            dispatcher = joined;
            joined.setReceiver(new Receiver() {
                @Override
                public void viewAccepted(View view) {
                    if (joined.equals(dispatcher)) {
                        accept(view);
                        listener.membersChanged();
                    }
                }
            });
            channel.connect(CLUSTER);
            requireSameProtocol(channel.getView());
        } catch (Exception e) {
            leave();
            throw e instanceof SheafException refusal
                    ? refusal
                    : new SheafException(
                            Problem.STORE_UNAVAILABLE,
                            "This node could not join the cluster of " + store.name() + ": "
                                    + (e.getCause() == null ? e : e.getCause()).getMessage(),
                            e);
        }
    }

    @Override
    public synchronized void leave() {
        MessageDispatcher joined = dispatcher;
        dispatcher = null;
        roster = Roster.EMPTY;
        if (joined != null) {
            joined.getChannel().close();
            joined.stop();
            roster = Roster.EMPTY;
        }
    }

    @Override
    public Optional<CompletableFuture<byte[]>> send(String node, byte[] request) {
        MessageDispatcher joined = dispatcher;
        Address target = roster.addresses().get(node);
        if (joined == null || target == null) {
            return Optional.empty();
        }
        try {
            CompletableFuture<byte[]> reply =
                    joined.sendMessageWithFuture(new BytesMessage(target, request), ONE_REPLY);
            // It may have gone just before the request was registered, and then no view would fail it.
            if (!target.equals(roster.addresses().get(node))) {
                reply.cancel(false);
            }
            return Optional.of(reply);
        } catch (Exception e) {
            return Optional.of(CompletableFuture.failedFuture(e));
        }
    }

    private static RequestHandler handler(Listener listener) {
        return new RequestHandler() {
            @Override
            public Object handle(Message request) {
                throw new IllegalStateException("Requests are dispatched asynchronously");
            }

            @Override
            public void handle(Message request, Response response) {
                listener.received(
                        ByteBuffer.wrap(request.getArray(), request.getOffset(), request.getLength()),
                        reply -> answer(request.getSrc(), response, reply));
            }
        };
    }

    private static void answer(Address caller, Response response, byte[] reply) {
        try {
            // As a message, or flow control would be free to drop it.
            response.send(new BytesMessage(caller, reply).setFlag(Message.Flag.OOB), false);
        } catch (IllegalStateException _) {
            // This node has left since, which the caller has seen.
        }
    }

    private Protocol[] protocols() throws Exception {
        var tcp = new TCP();
        tcp.setBindAddr(address.host());
        tcp.setBindPort(address.port());
        tcp.setPortRange(0);
        tcp.setSocketFactory(NodeCredentials.sockets(tls));
        tcp.setDiagnosticsHandler(new DiagnosticsHandler().setEnabled(false).enableUdp(false));
        tcp.setClientBindAddr(address.host())
                .tcpNodelay(true)
                .setSockConnTimeout(1_000)
                .enableSuspectEvents(true);
        // So that a node that has stopped reading holds up nothing that is meant for another.
        tcp.nonBlockingSends(true).logAcceptError(false);
        tcp.setBundler(new PerDestinationBundler().useSingleSenderThread(false));
        return new Protocol[] {
            tcp,
            new StorePing(store),
            new MERGE3().setMinInterval(1_000).setMaxInterval(2_000),
            new FD_ALL3().setTimeout(SILENCE_MILLIS).setInterval(HEARTBEAT_MILLIS),
            new VERIFY_SUSPECT2().setTimeout(LAST_CALL_MILLIS),
            new NAKACK2().useMcastXmit(false),
            new UNICAST3(),
            new STABLE(),
            new GMS()
                    .setJoinTimeout(1_000)
                    .setMaxJoinAttempts(5)
                    .setLeaveTimeout(1_000)
                    .printLocalAddress(false),
            new UFC(),
            new FRAG2()
        };
    }

    private Address newAddress() {
        return ExtendedUUID.randomUUID(self)
                .put(NAME, self.getBytes(UTF_8))
                .put(PROTOCOL, Integer.toString(protocol).getBytes(UTF_8));
    }

    private void accept(View view) {
        // A node that has been restarted is in the view twice for a moment, and the later one is the one that lives.
        var addresses = new HashMap<String, Address>();
        view.getMembers().stream()
                .filter(this::speaksOurs)
                .forEach(member -> addresses.put(field(member, NAME), member));
        Roster before = roster;
        roster = new Roster(new Members(List.copyOf(addresses.keySet()), views.incrementAndGet()), addresses);
        if (!addresses.equals(before.addresses())) {
            LOG.info(
                    "The cluster's nodes are now {}",
                    String.join(", ", roster.members().nodes()));
        }
        view.getMembers().stream()
                .filter(member -> !speaksOurs(member))
                .forEach(member -> LOG.warn("{} It is given no work.", mismatch(member)));
    }

    /** The oldest member stands for the cluster. */
    private void requireSameProtocol(View view) {
        if (!speaksOurs(view.getCoord())) {
            throw SheafException.invalid(mismatch(view.getCoord())
                    + " Run the cluster's release here, or stop all its nodes before you upgrade.");
        }
    }

    private String mismatch(Address member) {
        return "The node " + Quote.text(field(member, NAME)) + " speaks cluster protocol "
                + Quote.text(field(member, PROTOCOL)) + ", and this one " + protocol + ".";
    }

    private boolean speaksOurs(Address member) {
        return field(member, PROTOCOL).equals(Integer.toString(protocol));
    }

    private static String field(Address member, String name) {
        byte[] value = member instanceof ExtendedUUID extended ? extended.get(name) : null;
        return value == null ? "" : new String(value, UTF_8);
    }
}
