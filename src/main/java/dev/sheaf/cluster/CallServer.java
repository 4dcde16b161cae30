package dev.sheaf.cluster;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes other nodes' calls to the threads that suit them, within bounds, and sends the answers. */
final class CallServer {
    private static final Logger LOG = LoggerFactory.getLogger(CallServer.class);

    /** A call counts for at least this much, which bounds their number. */
    private static final int LEAST_BYTES = 4 << 10;

    private static final long MOST_BYTES = Runtime.getRuntime().maxMemory() / 16;

    private final PeerWorkers workers;
    private final Function<Call<?>, Object> handler;
    /** Apart, so that writes to one slow index shut out no read. */
    private final AtomicLong writeBytes = new AtomicLong();

    private final AtomicLong otherBytes = new AtomicLong();

    CallServer(PeerWorkers workers, Function<Call<?>, Object> handler) {
        this.workers = workers;
        this.handler = handler;
    }

    /** It never blocks. */
    void receive(ByteBuffer request, Consumer<byte[]> reply) {
        int size = Math.max(LEAST_BYTES, request.remaining());
        Call<?> call;
        try {
            call = (Call<?>) Protocol.decode(request);
        } catch (RuntimeException e) {
            reply.accept(encode(failure(e)));
            return;
        }
        AtomicLong bytes = call instanceof Call.Write<?> ? writeBytes : otherBytes;
        long before = bytes.getAndAdd(size);
        Consumer<Object> answer = message -> {
            try {
                reply.accept(encode(message));
            } finally {
                bytes.addAndGet(-size);
            }
        };
        // One that is larger than the bound may run alone.
        if ((before > 0 && before + size > MOST_BYTES) || !offer(call, () -> answer.accept(resultOf(call)))) {
            answer.accept(new Protocol.Failure(
                    Problem.OVERLOADED,
                    "A node has too many requests from the others waiting. Nothing was written; retry shortly."));
        }
    }

    /** Whether every write that has begun has its answer on the way. */
    boolean isQuiet() {
        return writeBytes.get() == 0;
    }

    private boolean offer(Call<?> call, Runnable task) {
        return switch (call) {
            case Call.Read<?> read -> workers.reads().offer(read.index(), task);
            case Call.ReadShare<?> read -> workers.shares().offer(read.index(), task);
            case Call.ReadIfCurrent<?> read -> workers.shares().offer(read.index(), task);
            default -> {
                workers.waiting().execute(task);
                yield true;
            }
        };
    }

    private Object resultOf(Call<?> call) {
        try {
            return handler.apply(call);
        } catch (RuntimeException | VirtualMachineError e) {
            return failure(e);
        }
    }

    private static byte[] encode(Object message) {
        try {
            return Protocol.encode(message);
        } catch (RuntimeException | OutOfMemoryError e) {
            return Protocol.encode(failure(e));
        }
    }

    private static Protocol.Failure failure(Throwable cause) {
        return switch (cause) {
            case SheafException e -> new Protocol.Failure(e.problem(), e.getMessage());
            case TryAgain e -> new Protocol.Failure(null, e.reason());
            default -> {
                LOG.error("A call from another node failed.", cause);
                yield new Protocol.Failure(
                        Problem.STORAGE_FAILURE, "Another node met a fault of its own. Its log has the details.");
            }
        };
    }
}
