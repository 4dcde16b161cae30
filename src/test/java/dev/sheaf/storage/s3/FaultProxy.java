package dev.sheaf.storage.s3;

import java.io.EOFException;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.function.BiPredicate;

/** Stands before a store: delays, breaks and records its requests. At first it only records. */
public final class FaultProxy implements AutoCloseable {
    private static final int MOST_RECORDED = 1_000_000;

    private record Rule(BiPredicate<String, String> matches, Fault fault, boolean once) {}

    private final StoreOptions store;
    private final Relay relay;
    private final List<Rule> rules = new ArrayList<>();
    private final Deque<Exchange> exchanges = new ArrayDeque<>();
    private Random random = new Random(0);
    private double faultRate;
    private volatile Duration delay = Duration.ZERO;

    public FaultProxy(StoreOptions store) {
        this.store = store;
        relay = new Relay(store.endpoint(), this::handle);
    }

    public URI endpoint() {
        return relay.endpoint();
    }

    /** The store, as reached through this proxy. */
    public StoreOptions options() {
        return TestStores.at(endpoint(), store);
    }

    public FaultProxy delay(Duration eachRequest) {
        delay = eachRequest;
        return this;
    }

    /** Gives that share of requests a 500, 503 or 409, a cut body, or a lost request or reply. */
    public synchronized FaultProxy injectFaults(double rate, long seed) {
        faultRate = rate;
        random = new Random(seed);
        return this;
    }

    /** Once, for the next request of a kind that {@link Exchange} names. */
    public synchronized void failNext(String kind, Fault fault) {
        rules.add(new Rule((other, _) -> other.equals(kind), fault, true));
    }

    /** Until {@link #recover}, for the requests whose kind and key match. */
    public synchronized void failAll(BiPredicate<String, String> matches, Fault fault) {
        rules.add(new Rule(matches, fault, false));
    }

    public void failAll(Fault fault) {
        failAll((_, _) -> true, fault);
    }

    public void goSilent() {
        failAll(Fault.SILENCE);
    }

    /** Ends all faults. The delay stays. */
    public synchronized void recover() {
        rules.clear();
        faultRate = 0;
    }

    /** The requests that have ended since the last call, up to the last million. */
    public synchronized List<Exchange> takeExchanges() {
        List<Exchange> taken = List.copyOf(exchanges);
        exchanges.clear();
        return taken;
    }

    @Override
    public void close() {
        relay.close();
    }

    private void handle(HttpMessage request, Relay.Link link) throws IOException, InterruptedException {
        long start = System.nanoTime();
        String kind = Exchange.kind(request);
        String key = Exchange.key(request);
        Fault fault = choose(kind, key);
        Thread.sleep(delay);
        HttpMessage reply = answer(request, fault, link);
        if (reply != null && kind.equals("head")) {
            reply.withoutBody();
        }
        int received = reply == null ? 0 : fault == Fault.CUT_BODY ? reply.bodyBytes() / 2 : reply.bodyBytes();
        // Before the reply, so that a caller who has its answer finds the record.
        record(new Exchange(kind, key, request.bodyBytes(), received, start, System.nanoTime(), fault));
        if (reply != null) {
            reply.write(link.toClient(), received);
        }
        if (fault == Fault.SILENCE) {
            link.awaitHangUp();
        }
        if (reply == null || fault == Fault.CUT_BODY) {
            throw new EOFException();
        }
    }

    /** Null for no reply. */
    private static HttpMessage answer(HttpMessage request, Fault fault, Relay.Link link) throws IOException {
        return switch (fault) {
            case null -> link.forward(request);
            case INTERNAL_ERROR -> HttpMessage.error(500, "InternalError", "We encountered an internal error.");
            case INTERNAL_ERROR_AFTER_EFFECT -> {
                link.forward(request);
                yield answer(request, Fault.INTERNAL_ERROR, link);
            }
            case SLOW_DOWN -> HttpMessage.error(503, "SlowDown", "Please reduce your request rate.");
            case CONFLICT ->
                request.headers().containsKey("If-None-Match")
                        ? HttpMessage.error(409, "ConditionalRequestConflict", "A conflicting operation occurred.")
                        : answer(request, Fault.SLOW_DOWN, link);
            case CUT_BODY -> {
                HttpMessage reply = link.forward(request);
                yield reply.bodyBytes() == 0 ? null : reply;
            }
            case LOST_REPLY -> {
                link.forward(request);
                yield null;
            }
            case LOST_REQUEST, SILENCE -> null;
            case DENIED -> HttpMessage.error(403, "AccessDenied", "Access Denied");
        };
    }

    private synchronized Fault choose(String kind, String key) {
        for (int i = 0; i < rules.size(); i++) {
            if (rules.get(i).matches().test(kind, key)) {
                return (rules.get(i).once() ? rules.remove(i) : rules.get(i)).fault();
            }
        }
        return random.nextDouble() < faultRate ? Fault.PASSING.get(random.nextInt(Fault.PASSING.size())) : null;
    }

    private synchronized void record(Exchange exchange) {
        if (exchanges.size() == MOST_RECORDED) {
            exchanges.removeFirst();
        }
        exchanges.add(exchange);
    }
}
