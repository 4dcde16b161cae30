package dev.sheaf.api;

import dev.sheaf.auth.Action;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Quote;
import io.vertx.core.Context;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.time.Duration;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One request's way through the pipeline. Everything here runs on the request's event loop, except the work that is
 * handed to a pool and {@link #checkDeadline}.
 */
final class Flight {
    private static final CharSequence JSON = HttpHeaders.createOptimized("application/json");
    static final int TINY_BODY = 1 << 10;

    private static final int PUT_MEMORY_FACTOR = 3; // The batch, and twice as much again inside the engine.

    private enum Stage {
        OPENING,
        AWAITING_MEMORY,
        READING,
        WORKING,
        ANSWERING,
        FINISHED,
    }

    private final Pipeline pipeline;
    private final Exchange exchange;
    private final HttpServerRequest request;
    private final Context eventLoop = Objects.requireNonNull(Vertx.currentContext());
    private final TransferClock clock;

    private Stage stage = Stage.OPENING;
    private long declaredLength;
    private boolean continueWithheld;
    private boolean answerWritten;
    private @Nullable BodyBytes body;
    private @Nullable Runnable leaveWriteGate;
    private volatile boolean clientLeft;

    Flight(Pipeline pipeline, Exchange exchange) {
        this.pipeline = pipeline;
        this.exchange = exchange;
        this.request = exchange.request();
        this.clock = new TransferClock(pipeline.limits.requestTimeout());
        request.response().closeHandler(_ -> onClientLeft());
    }

    HttpConnection connection() {
        return request.connection();
    }

    void open() {
        try {
            continueWithheld = "100-continue".equalsIgnoreCase(request.getHeader(HttpHeaders.EXPECT));
            declaredLength = declaredLength();
            Call call = exchange.dialect().open(exchange);
            requireAllowedLength(declaredLength, call);
            if (exchange.keyId().isEmpty()) {
                exchange.share().markUnverified();
            }
            long bytes = chargedAsItArrives() ? 0 : memoryFor(declaredLength);
            if (exchange.share().tryGrowTo(bytes)) {
                read(call);
            } else if (declaredLength > BodyBytes.SMALL) {
                awaitMemory(bytes, call);
            } else {
                throw RequestMemory.full();
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private long declaredLength() {
        String length = request.getHeader(HttpHeaders.CONTENT_LENGTH);
        // Netty has refused a length that is not a number.
        return length == null || request.headers().contains(HttpHeaders.TRANSFER_ENCODING)
                ? -1
                : Long.parseLong(length.trim());
    }

    private void requireAllowedLength(long length, Call call) {
        if (length > call.maxBodyBytes()) {
            throw Refusal.TOO_LARGE.because("The request body has " + (declaredLength < 0 ? "at least " : "")
                    + Quote.number(length) + " bytes, and the limit is " + Quote.number(call.maxBodyBytes())
                    + ". Split it into several requests.");
        }
        // The text and what is parsed from it are in memory together.
        if (2 * length > pipeline.memory.largestShare()) {
            throw pipeline.memory.tooLarge("The request body", 2 * length, "Split it into several requests");
        }
    }

    /** Whether there is no length to go by, or only the word of a caller who has proved nothing. */
    private boolean chargedAsItArrives() {
        return declaredLength < 0
                || (declaredLength <= BodyBytes.SMALL && exchange.keyId().isEmpty());
    }

    /** A large body is a put, so it takes now what it is likely to need later, and is not read in vain. */
    private long memoryFor(long length) {
        return length <= BodyBytes.SMALL
                ? length
                : Math.min(PUT_MEMORY_FACTOR * length, exchange.share().largest());
    }

    private void awaitMemory(long bytes, Call call) {
        stage = Stage.AWAITING_MEMORY;
        request.pause();
        clock.expireAfter(pipeline.limits.memoryWait());
        exchange.share()
                .await(
                        bytes,
                        () -> eventLoop.runOnContext(_ -> {
                            if (stage == Stage.AWAITING_MEMORY) {
                                read(call);
                            }
                        }));
    }

    private void read(Call call) {
        stage = Stage.READING;
        var bytes = new BodyBytes(declaredLength);
        body = bytes;
        clock.startTransfer(0);
        if (request.isEnded()) {
            run(call, bytes);
            return;
        }
        if (continueWithheld) {
            continueWithheld = false;
            request.response().writeContinue();
        }
        request.handler(chunk -> onChunk(chunk, call, bytes))
                .endHandler(_ -> run(call, bytes))
                .exceptionHandler(_ -> onBrokenBody())
                .resume();
    }

    private void onChunk(Buffer chunk, Call call, BodyBytes bytes) {
        try {
            long length = (long) bytes.length() + chunk.length();
            if (length == declaredLength) {
                exchange.share().bodyArrived();
            }
            if (chargedAsItArrives()) {
                requireAllowedLength(length, call);
                if (!exchange.share().tryGrowTo(memoryFor(Math.max(length, bytes.firstBlockSize(length))))) {
                    throw RequestMemory.full();
                }
            }
            bytes.append(chunk);
            clock.transferred(length);
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void onBrokenBody() {
        if (stage == Stage.READING || stage == Stage.ANSWERING) {
            hangUp();
        }
    }

    private void run(Call call, BodyBytes bytes) {
        if (stage != Stage.READING) {
            return;
        }
        stage = Stage.WORKING;
        clock.stop();
        exchange.share().bodyArrived();
        boolean small = bytes.length() <= BodyBytes.SMALL;
        // An unverified caller's share may have been too small for both the text and what is parsed from it.
        if (!small && !exchange.share().tryGrowTo(2L * bytes.length())) {
            fail(RequestMemory.full());
            return;
        }
        Supplier<Step> action = () -> call.action().run(bytes.take());
        // A query's bytes are mostly numbers, which are cheap. Other bodies can hold many items to validate.
        if (bytes.length() <= TINY_BODY || (small && exchange.operation().equals(Action.QUERY_VECTORS.ossName()))) {
            proceed(attempt(action));
        } else {
            submit(pipeline.parsers, parseLane(small), action);
        }
    }

    /** The index is named in the body, so the key and the bucket are the most that is known before parsing. */
    private String parseLane(boolean small) {
        String caller = exchange.keyId().isEmpty() ? "unverified" : exchange.keyId() + "/" + exchange.bucket();
        return caller + "/" + (small ? "small" : exchange.operation());
    }

    private Step attempt(Supplier<? extends Step> work) {
        try {
            return work.get();
        } catch (RuntimeException | Error e) {
            return Failures.reply(exchange, e);
        }
    }

    private void proceed(Step step) {
        switch (step) {
            case Reply reply -> answer(reply);
            case Step.Read(String lane, Supplier<Reply> work) -> submit(pipeline.searchers, lane, work);
            case Step.Write(String lane, Supplier<Reply> work) -> submit(pipeline.writers, lane, work);
            case Step.Put put -> hold(put);
        }
    }

    private void submit(WorkerPool pool, String lane, Supplier<? extends Step> work) {
        boolean accepted = pool.offer(lane, () -> {
            Step next = clientLeft ? null : attempt(work);
            eventLoop.runOnContext(_ -> {
                if (next == null || clientLeft) {
                    finish();
                } else {
                    proceed(next);
                }
            });
        });
        if (!accepted) {
            fail(Refusal.QUEUE_FULL.because("Too many requests are waiting for a " + pool.name()
                    + " worker. Retry shortly, or send fewer at once."));
        }
    }

    private void hold(Step.Put put) {
        try {
            long bytes = PUT_MEMORY_FACTOR * put.bytes();
            exchange.reserve(bytes, "The batch", "Split it into several requests");
            exchange.share().set(bytes);
            long permitNanos = pipeline.writeGate.enter(put.index(), bytes);
            leaveWriteGate = leaving(pipeline.writeGate, put.index(), bytes);
            Runnable write = () -> submit(pipeline.writers, put.index().id(), () -> {
                put.index().put(put.batch());
                return put.done();
            });
            long holdMillis = Math.max(
                    Math.ceilDiv(permitNanos, 1_000_000),
                    put.index().writeDelay().toMillis());
            if (holdMillis == 0) {
                write.run();
            } else {
                eventLoop.owner().setTimer(holdMillis, _ -> write.run());
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private static Runnable leaving(WriteGate gate, VectorIndex index, long bytes) {
        return () -> gate.leave(index, bytes);
    }

    void fail(RuntimeException cause) {
        answer(Failures.reply(exchange, cause));
    }

    private void answer(Reply reply) {
        stage = Stage.ANSWERING;
        release(reply.length());
        exchange.answered(reply);
        clock.startTransfer(reply.length());
        HttpServerResponse response = request.response();
        if (clientLeft || response.closed()) {
            finish();
            return;
        }
        MultiMap headers = response.setStatusCode(reply.status()).headers();
        headers.add(HttpHeaders.DATE, Stamps.date());
        exchange.dialect().stamp(exchange, headers);
        reply.headers().forEach(headers::add);
        if (reply.body() != null && !headers.contains(HttpHeaders.CONTENT_TYPE)) {
            headers.add(HttpHeaders.CONTENT_TYPE, JSON);
        }
        boolean bodyPending = !request.isEnded();
        // A client that waits for "100 Continue" will send no body, so the connection cannot be used again.
        boolean last = bodyPending && continueWithheld && request.version() != HttpVersion.HTTP_2;
        if (last) {
            headers.add(HttpHeaders.CONNECTION, HttpHeaders.CLOSE);
        }
        if (bodyPending) {
            // Many clients read no response before they have sent all of the body, so let it flow until the deadline.
            // Once the response has ended, only the request hears of a client that leaves.
            request.handler(null)
                    .endHandler(_ -> finishIfQuiet())
                    .exceptionHandler(_ -> onBrokenBody())
                    .resume();
        }
        (reply.body() == null ? response.end() : response.end(reply.body())).onComplete(written -> {
            answerWritten = true;
            if (last || written.failed()) {
                hangUp();
            } else {
                finishIfQuiet();
            }
        });
    }

    private void finishIfQuiet() {
        if (answerWritten && request.isEnded()) {
            finish();
        }
    }

    /** May run on any thread. */
    void checkDeadline(long nowNanos) {
        if (clock.expired(nowNanos)) {
            eventLoop.runOnContext(_ -> onDeadline());
        }
    }

    private void onDeadline() {
        if (!clock.expired(System.nanoTime())) {
            return;
        }
        switch (stage) {
            case AWAITING_MEMORY -> {
                if (exchange.share().stopWaiting()) {
                    fail(RequestMemory.full());
                }
            }
            case READING -> {
                fail(Refusal.TOO_SLOW.because("The request body stalled, or arrived more slowly than "
                        + Quote.number(TransferClock.SLOWEST_BYTES_PER_SECOND) + " bytes a second."
                        + " Check that Content-Length is right, and send it again."));
                clock.expireAfter(Duration.ZERO);
            }
            case ANSWERING -> hangUp();
            case OPENING, WORKING, FINISHED -> {}
        }
    }

    private void hangUp() {
        if (request.version() == HttpVersion.HTTP_2) {
            request.response().reset();
        } else {
            Sockets.abort(connection());
        }
        finish();
    }

    private void onClientLeft() {
        clientLeft = true;
        // Work that is queued or running still holds its memory, and finishes the flight when it returns.
        if (stage != Stage.WORKING) {
            finish();
        }
    }

    private void release(long bytesStillHeld) {
        if (body != null) {
            body.discard();
        }
        if (leaveWriteGate != null) {
            leaveWriteGate.run();
            leaveWriteGate = null;
        }
        exchange.share().set(bytesStillHeld);
    }

    private void finish() {
        if (stage == Stage.FINISHED) {
            return;
        }
        if (stage == Stage.AWAITING_MEMORY) {
            exchange.share().stopWaiting();
        }
        if (stage == Stage.READING && !request.isEnded()) {
            request.handler(null);
        }
        stage = Stage.FINISHED;
        clock.stop();
        release(0);
        pipeline.finished(this, exchange);
    }
}
