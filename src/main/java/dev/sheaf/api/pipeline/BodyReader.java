package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.AdmissionControl;
import dev.sheaf.api.admission.RequestMemory;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.error.Quote;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads one request's body, within its size limit and its share of request memory. It runs on the event loop. */
final class BodyReader {
    /** Hears how the reading ends. */
    interface Listener {
        void onBody(BodyHandler handler, BodyBuffer body);

        void fail(RuntimeException cause);

        void onBrokenBody();
    }

    private enum State {
        IDLE,
        AWAITING_MEMORY,
        READING,
    }

    private final Exchange exchange;
    private final HttpServerRequest request;
    private final AdmissionControl admission;
    private final TransferDeadline deadline;
    private final Listener listener;
    private State state = State.IDLE;
    private long declaredLength;
    private boolean continueWithheld;
    private @Nullable BodyBuffer body;

    BodyReader(Exchange exchange, AdmissionControl admission, TransferDeadline deadline, Listener listener) {
        this.exchange = exchange;
        this.request = exchange.request();
        this.admission = admission;
        this.deadline = deadline;
        this.listener = listener;
    }

    /** Notes what the headers say of the body. */
    void inspectHead() {
        continueWithheld = "100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT));
        String length = request.getHeader(HttpHeaders.CONTENT_LENGTH);
        // Netty has refused a length that is not a number.
        declaredLength = length == null || request.headers().contains(HttpHeaders.TRANSFER_ENCODING)
                ? -1
                : Long.parseLong(length.trim());
    }

    /** Whether the client still waits for "100 Continue". */
    boolean continueWithheld() {
        return continueWithheld;
    }

    /** Starts to read, now or when there is memory, or throws the reason not to. */
    void start(BodyHandler handler) {
        requireAllowedLength(declaredLength, handler);
        if (exchange.keyId().isEmpty()) {
            exchange.share().markUnverified();
        }
        long bytes = chargedAsItArrives() ? 0 : memoryFor(declaredLength);
        if (exchange.share().tryGrowTo(bytes)) {
            read(handler);
        } else if (declaredLength > BodyBuffer.SMALL) {
            awaitMemory(bytes, handler);
        } else {
            throw RequestMemory.full();
        }
    }

    private void requireAllowedLength(long length, BodyHandler handler) {
        if (length > handler.maxBodyBytes()) {
            throw Refusal.TOO_LARGE.because("The request body has " + (declaredLength < 0 ? "at least " : "")
                    + Quote.number(length) + " bytes, and the limit is " + Quote.number(handler.maxBodyBytes())
                    + ". Split it into several requests.");
        }
        // The text and what is parsed from it are in memory together.
        if (2 * length > admission.memory().largestShare()) {
            throw admission.memory().tooLarge("The request body", 2 * length, "Split it into several requests");
        }
    }

    /** Whether there is no length to go by, or only the word of a caller who has proved nothing. */
    private boolean chargedAsItArrives() {
        return declaredLength < 0
                || (declaredLength <= BodyBuffer.SMALL && exchange.keyId().isEmpty());
    }

    /** A large body is a put, so it takes now what it is likely to need later, and is not read in vain. */
    private long memoryFor(long length) {
        return length <= BodyBuffer.SMALL
                ? length
                : Math.min(
                        TaskRunner.PUT_MEMORY_FACTOR * length, exchange.share().largest());
    }

    private void awaitMemory(long bytes, BodyHandler handler) {
        state = State.AWAITING_MEMORY;
        request.pause();
        deadline.expireAfter(admission.limits().memoryWait());
        Context eventLoop = Objects.requireNonNull(Vertx.currentContext());
        Runnable admitted = () -> eventLoop.runOnContext(_ -> {
            if (state == State.AWAITING_MEMORY) {
                read(handler);
            }
        });
        exchange.share().await(bytes, admitted);
    }

    private void read(BodyHandler handler) {
        state = State.READING;
        var bytes = new BodyBuffer(declaredLength);
        body = bytes;
        deadline.startTransfer(0);
        if (request.isEnded()) {
            onEnd(handler, bytes);
            return;
        }
        if (continueWithheld) {
            continueWithheld = false;
            request.response().writeContinue();
        }
        request.handler(chunk -> onChunk(chunk, handler, bytes))
                .endHandler(_ -> onEnd(handler, bytes))
                .exceptionHandler(_ -> listener.onBrokenBody())
                .resume();
    }

    private void onChunk(Buffer chunk, BodyHandler handler, BodyBuffer bytes) {
        try {
            long length = (long) bytes.length() + chunk.length();
            if (length == declaredLength) {
                exchange.share().bodyArrived();
            }
            if (chargedAsItArrives()) {
                requireAllowedLength(length, handler);
                if (!exchange.share().tryGrowTo(memoryFor(Math.max(length, bytes.firstBlockSize(length))))) {
                    throw RequestMemory.full();
                }
            }
            bytes.append(chunk);
            deadline.transferred(length);
        } catch (RuntimeException e) {
            listener.fail(e);
        }
    }

    private void onEnd(BodyHandler handler, BodyBuffer bytes) {
        if (state != State.READING) {
            return;
        }
        state = State.IDLE;
        deadline.stop();
        exchange.share().bodyArrived();
        // An unverified caller's share may have been too small for both the text and what is parsed from it.
        if (bytes.length() > BodyBuffer.SMALL && !exchange.share().tryGrowTo(2L * bytes.length())) {
            listener.fail(RequestMemory.full());
        } else {
            listener.onBody(handler, bytes);
        }
    }

    void onDeadline() {
        if (state == State.READING) {
            listener.fail(Refusal.TOO_SLOW.because("The request body stalled, or arrived more slowly than "
                    + Quote.number(TransferDeadline.SLOWEST_BYTES_PER_SECOND) + " bytes a second."
                    + " Check that Content-Length is right, and send it again."));
            deadline.expireAfter(Duration.ZERO);
        } else if (state == State.AWAITING_MEMORY && exchange.share().stopWaiting()) {
            listener.fail(RequestMemory.full());
        }
    }

    /** Stops waiting or reading, and lets go of what was read. */
    void close() {
        if (state == State.AWAITING_MEMORY) {
            exchange.share().stopWaiting();
        } else if (state == State.READING && !request.isEnded()) {
            request.handler(null);
        }
        state = State.IDLE;
        if (body != null) {
            body.discard();
        }
    }
}
