package dev.sheaf.api.accesslog;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import io.vertx.core.http.HttpHeaders;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a line of JSON for each request to a bucket that has logging on. Requests only queue their entry; a thread of
 * its own writes them. When it cannot keep up, or they cannot be written, entries are dropped and counted: a log never
 * slows a request. No URL or credential header is ever recorded.
 */
public final class AccessLog implements AutoCloseable {
    static final int MOST_QUEUED = 32_768;
    static final int BATCH_LINES = 4_096;

    private static final Logger LOG = LoggerFactory.getLogger("access-log");
    private static final int LONGEST_TEXT = 256;
    private static final long FLUSH_MILLIS = 200;
    private static final Duration WARNING_INTERVAL = Duration.ofMinutes(1);
    private static final JsonFactory JSON =
            JsonFactory.builder().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    record Entry(
            LogTarget target,
            Instant time,
            String requestId,
            String api,
            String operation,
            String bucket,
            String index,
            String accessKeyId,
            String sourceIp,
            String userAgent,
            int status,
            String errorCode,
            long responseBytes,
            Duration elapsed) {}

    private final LogDestination destination;
    private final BlockingQueue<Entry> queue = new ArrayBlockingQueue<>(MOST_QUEUED);
    private final AtomicLong dropped = new AtomicLong();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread writer =
            Thread.ofPlatform().name("sheaf-access-log").daemon().unstarted(this::run);
    private volatile String dropCause = "";
    private Instant lastWarning = Instant.EPOCH;

    AccessLog(LogDestination destination) {
        this.destination = destination;
    }

    public static AccessLog start(Path dataFolder) {
        return start(new LogFiles(dataFolder));
    }

    public static AccessLog start(ObjectStore store) {
        return start(new LogObjects(store));
    }

    private static AccessLog start(LogDestination destination) {
        var log = new AccessLog(destination);
        log.writer.start();
        return log;
    }

    /** Takes a finished request. It never blocks. */
    public void record(Exchange exchange) {
        LogTarget.of(exchange.bucketAttributes())
                .ifPresent(target -> add(new Entry(
                        target,
                        Instant.now(),
                        exchange.id(),
                        exchange.dialect().name(),
                        exchange.operation(),
                        exchange.bucket(),
                        shortened(exchange.index()),
                        exchange.keyId(),
                        exchange.clientAddress(),
                        shortened(exchange.request().getHeader(HttpHeaders.USER_AGENT)),
                        exchange.status(),
                        exchange.errorCode(),
                        exchange.responseBytes(),
                        exchange.elapsed())));
    }

    /** Writes what is queued, waiting a few seconds at most. */
    @Override
    public void close() {
        closed.countDown();
        try {
            writer.join(Duration.ofSeconds(2));
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    void add(Entry entry) {
        if (!queue.offer(entry)) {
            drop(1, "requests came faster than their lines could be written");
        }
    }

    void flush() {
        var entries = new ArrayList<Entry>();
        queue.drainTo(entries);
        Map<String, List<Entry>> entriesByFile = new LinkedHashMap<>();
        for (Entry entry : entries) {
            entriesByFile
                    .computeIfAbsent(entry.target().file(entry.bucket(), entry.time()), _ -> new ArrayList<>())
                    .add(entry);
        }
        List<List<Entry>> batches = entriesByFile.values().stream()
                .flatMap(lines -> lines.stream().gather(Gatherers.windowFixed(BATCH_LINES)))
                .toList();
        Parallel.map(batches, destination.parallelWrites(), this::write);
    }

    private boolean isDue() {
        Entry oldest = queue.peek();
        // The absolute value, in case the clock was set back.
        return oldest != null
                && (queue.size() >= BATCH_LINES
                        || Duration.between(oldest.time(), Instant.now()).abs().compareTo(destination.gatheringTime())
                                >= 0);
    }

    private void run() {
        try {
            boolean last;
            do {
                last = closed.await(FLUSH_MILLIS, TimeUnit.MILLISECONDS);
                if (last || isDue()) {
                    flush();
                }
                if (dropped.get() > 0 && (last || Instant.now().isAfter(lastWarning.plus(WARNING_INTERVAL)))) {
                    lastWarning = Instant.now();
                    LOG.warn("Dropped {} access-log lines: {}.", Quote.number(dropped.getAndSet(0)), dropCause);
                }
            } while (!last);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    /** Returns whether they were kept. */
    private boolean write(List<Entry> entries) {
        try {
            var lines = new ByteArrayOutputStream();
            try (JsonGenerator json = JSON.createGenerator(lines).setRootValueSeparator(null)) {
                for (Entry entry : entries) {
                    write(json, entry);
                    json.writeRaw('\n');
                }
            }
            Entry first = entries.getFirst();
            destination.write(first.target(), first.bucket(), first.time(), lines.toByteArray());
            return true;
        } catch (IOException | SheafException e) {
            drop(entries.size(), e instanceof SheafException ? String.valueOf(e.getMessage()) : e.toString());
            return false;
        }
    }

    private void drop(int lines, String cause) {
        dropCause = cause;
        dropped.addAndGet(lines);
    }

    private static void write(JsonGenerator json, Entry entry) throws IOException {
        json.writeStartObject();
        json.writeStringField(
                "time", entry.time().truncatedTo(ChronoUnit.MILLIS).toString());
        json.writeStringField("requestId", entry.requestId());
        json.writeStringField("api", entry.api());
        json.writeStringField("operation", entry.operation());
        json.writeStringField("bucket", entry.bucket());
        json.writeStringField("index", entry.index());
        json.writeStringField("accessKeyId", entry.accessKeyId());
        json.writeStringField("sourceIp", entry.sourceIp());
        json.writeStringField("userAgent", entry.userAgent());
        json.writeNumberField("status", entry.status());
        json.writeStringField("errorCode", entry.errorCode());
        json.writeNumberField("responseBytes", entry.responseBytes());
        json.writeNumberField("elapsedMicros", TimeUnit.MICROSECONDS.convert(entry.elapsed()));
        json.writeEndObject();
    }

    private static String shortened(@Nullable String text) {
        return text == null ? "" : text.substring(0, Math.min(text.length(), LONGEST_TEXT));
    }
}
