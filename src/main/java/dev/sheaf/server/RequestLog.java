package dev.sheaf.server;

import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.math.BigDecimal;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs finished requests from a thread of its own, so that a slow terminal or pipe never holds up an event loop. */
final class RequestLog implements Consumer<Exchange>, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("request");
    private static final int MOST_WAITING_LINES = 10_000;

    /** Which requests get a line. */
    enum Detail {
        /** Those that failed through no fault of the client's, other than by overload. */
        FAULTS,
        ERRORS,
        ALL,
    }

    private final Detail detail;
    private final BlockingQueue<Runnable> lines = new ArrayBlockingQueue<>(MOST_WAITING_LINES);
    private final AtomicLong dropped = new AtomicLong();
    private final Thread writer =
            Thread.ofPlatform().name("sheaf-request-log").daemon().unstarted(this::write);

    RequestLog(Detail detail) {
        this.detail = detail;
        writer.start();
    }

    @Override
    public void accept(Exchange exchange) {
        Throwable fault = exchange.fault();
        if (fault != null) {
            String request = exchange.id() + " " + exchange.operation();
            enqueue(
                    fault instanceof SheafException
                            ? () -> LOG.error("{} failed: {}", request, fault.getMessage())
                            : () -> LOG.error("{} failed", request, fault));
        }
        int status = exchange.status();
        boolean wanted = switch (detail) {
            case FAULTS -> status >= 500 && status != 503;
            case ERRORS -> status >= 400;
            case ALL -> true;
        };
        if (wanted) {
            String line = line(exchange);
            enqueue(() -> LOG.info(line));
        }
    }

    private void enqueue(Runnable line) {
        if (!lines.offer(line)) {
            dropped.incrementAndGet();
        }
    }

    private static String line(Exchange exchange) {
        return exchange.id() + " " + exchange.dialect().name() + " " + exchange.operation() + " " + exchange.status()
                + field("error", exchange.errorCode()) + field("bucket", exchange.bucket())
                + field("index", exchange.index()) + field("key", exchange.keyId())
                + field("client", exchange.clientAddress()) + " ms="
                + BigDecimal.valueOf(exchange.elapsed().toNanos() / 1_000, 3);
    }

    private static String field(String name, String value) {
        return value.isEmpty() ? "" : " " + name + "=" + Quote.text(value);
    }

    private void write() {
        try {
            while (true) {
                lines.take().run();
                long missed = dropped.getAndSet(0);
                if (missed > 0) {
                    LOG.warn("{} request lines were dropped, because the log's reader fell behind.", missed);
                }
            }
        } catch (InterruptedException _) {
            for (Runnable line = lines.poll(); line != null; line = lines.poll()) {
                line.run();
            }
        }
    }

    @Override
    public void close() {
        writer.interrupt();
        try {
            writer.join(500);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }
}
