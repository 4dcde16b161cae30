package dev.sheaf.cluster.group;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jgroups.Address;
import org.jgroups.Event;
import org.jgroups.PhysicalAddress;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.TCPPING;
import org.jgroups.stack.IpAddress;
import org.jgroups.util.Responses;
import org.jspecify.annotations.Nullable;

/**
 * Discovery through the store. Each node keeps an empty object that is named for its address, and asks the addresses that
 * it finds who is in charge. So what a killed node leaves behind delays nobody.
 */
final class StorePing extends TCPPING {
    private static final String NODES = "cluster/nodes/";
    private static final Pattern RECORD = Pattern.compile(NODES + "([0-9a-f.-]+)_(\\d{1,5})");
    private static final Duration RELIST = Duration.ofSeconds(10);

    /** The record of a node that has been no member for so long is deleted. One that is alive writes it again. */
    private static final Duration ABANDONED = Duration.ofMinutes(1);

    private final ObjectStore store;
    private final AtomicBoolean listing = new AtomicBoolean();
    private final Map<String, Long> strangersSince = new ConcurrentHashMap<>();
    private volatile long listedAt;
    private volatile @Nullable String ownRecord;

    StorePing(ObjectStore store) {
        this.store = store;
        setId(ClassConfigurator.getProtocolId(TCPPING.class));
        setInitialHosts2(List.of());
        setValue("max_dynamic_hosts", 1);
    }

    /** Of the nodes that may be running. */
    static List<InetSocketAddress> addresses(ObjectStore store) {
        return records(store).stream()
                .flatMap(record -> addressIn(record).stream())
                .toList();
    }

    private static List<String> records(ObjectStore store) {
        return store.list(NODES, "").stream().map(ObjectStore.Item::key).toList();
    }

    @Override
    public boolean isDynamic() {
        return true;
    }

    @Override
    public void findMembers(List<Address> members, boolean joining, Responses responses) {
        if (joining) {
            // Of two nodes that start together, the later to write its record sees the other's.
            register();
            list();
        } else if (System.nanoTime() - listedAt > RELIST.toNanos() && listing.compareAndSet(false, true)) {
            Thread.startVirtualThread(this::relist);
        }
        super.findMembers(members, joining, responses);
    }

    @Override
    public void handleDisconnect() {
        String record = ownRecord;
        ownRecord = null;
        if (record != null) {
            try {
                CompletableFuture.runAsync(() -> store.delete(List.of(record)), Thread::startVirtualThread)
                        .orTimeout(1, TimeUnit.SECONDS)
                        .join();
            } catch (CompletionException _) {
                // Another node will.
            }
        }
    }

    private void register() {
        String record = recordOf(local_addr);
        ownRecord = record;
        store.put(record, new byte[0]);
    }

    private List<String> list() {
        listedAt = System.nanoTime();
        List<String> records = records(store);
        setInitialHosts2(records.stream()
                .flatMap(record -> addressIn(record).stream())
                .<PhysicalAddress>map(IpAddress::new)
                .toList());
        return records;
    }

    private void relist() {
        try {
            List<String> records = list();
            if (ownRecord != null && !records.contains(ownRecord)) {
                register();
            }
            if (is_coord) {
                deleteAbandoned(records);
            }
        } catch (SheafException _) {
            // The addresses that are known will do until the store is back.
        } finally {
            listing.set(false);
        }
    }

    private void deleteAbandoned(List<String> records) {
        var strangers = new HashSet<>(records);
        view.getMembers().forEach(member -> strangers.remove(recordOf(member)));
        strangersSince.keySet().retainAll(strangers);
        long now = System.nanoTime();
        List<String> abandoned = strangers.stream()
                .filter(record -> now - strangersSince.computeIfAbsent(record, _ -> now) > ABANDONED.toNanos())
                .toList();
        if (!abandoned.isEmpty()) {
            store.delete(abandoned);
        }
    }

    private String recordOf(Address member) {
        return down(new Event(Event.GET_PHYSICAL_ADDRESS, member)) instanceof IpAddress address
                ? NODES
                        + address.getIpAddress()
                                .getHostAddress()
                                .replaceFirst("%.*", "")
                                .replace(':', '-') + "_" + address.getPort()
                : NODES;
    }

    private static Optional<InetSocketAddress> addressIn(String record) {
        Matcher parts = RECORD.matcher(record);
        try {
            return parts.matches()
                    ? Optional.of(new InetSocketAddress(
                            InetAddress.ofLiteral(parts.group(1).replace('-', ':')), Integer.parseInt(parts.group(2))))
                    : Optional.empty();
        } catch (IllegalArgumentException _) {
            return Optional.empty();
        }
    }
}
