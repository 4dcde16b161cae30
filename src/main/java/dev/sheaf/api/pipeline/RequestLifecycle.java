package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.AdmissionControl;
import io.vertx.core.Context;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes one request through its stages, writes its reply, and gives back what it held however it ends. Everything but
 * {@link #checkDeadline} runs on the request's event loop.
 */
final class RequestLifecycle implements BodyReader.Listener, TaskRunner.Listener {
    private static final CharSequence JSON = HttpHeaders.createOptimized("application/json");

    private enum Stage {
        AWAITING_LEASE,
        READING,
        WORKING,
        ANSWERING,
        FINISHED,
    }

    private final Exchange exchange;
    private final HttpServerRequest request;
    private final Consumer<RequestLifecycle> onFinish;
    private final Context eventLoop = Objects.requireNonNull(Vertx.currentContext());
    private final TransferDeadline deadline;
    private final BodyReader reader;
    private final TaskRunner runner;
    private Stage stage = Stage.READING;
    private boolean answerWritten;
    private boolean clientLeft;

    RequestLifecycle(Exchange exchange, AdmissionControl admission, Consumer<RequestLifecycle> onFinish) {
        this.exchange = exchange;
        this.request = exchange.request();
        this.onFinish = onFinish;
        this.deadline = new TransferDeadline(admission.limits().requestTimeout());
        this.reader = new BodyReader(exchange, admission, deadline, this);
        this.runner = new TaskRunner(exchange, admission, this);
        request.response().closeHandler(_ -> onClientLeft());
    }

    Exchange exchange() {
        return exchange;
    }

    void start(@Nullable LeaseGate gate) {
        try {
            reader.inspectHead();
            if (gate != null && exchange.dialect().needsLease(request) && !gate.isOpen()) {
                awaitLease(gate);
            } else {
                open();
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void awaitLease(LeaseGate gate) {
        stage = Stage.AWAITING_LEASE;
        request.pause();
        gate.await(eventLoop, () -> afterLease(this::open), cause -> afterLease(() -> fail(cause)));
    }

    private void afterLease(Runnable next) {
        try {
            if (stage == Stage.AWAITING_LEASE) {
                next.run();
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void open() {
        stage = Stage.READING;
        reader.start(exchange.dialect().open(exchange));
    }

    @Override
    public void onBody(BodyHandler handler, BodyBuffer body) {
        stage = Stage.WORKING;
        runner.start(handler, body);
    }

    @Override
    public void onBrokenBody() {
        if (stage == Stage.READING || stage == Stage.ANSWERING) {
            hangUp();
        }
    }

    @Override
    public void fail(RuntimeException cause) {
        answer(ErrorReplies.reply(exchange, cause));
    }

    @Override
    public void answer(Reply reply) {
        stage = Stage.ANSWERING;
        release(reply.length());
        exchange.answered(reply);
        deadline.startTransfer(reply.length());
        if (clientLeft || request.response().closed()) {
            finish();
        } else {
            write(reply);
        }
    }

    private void write(Reply reply) {
        HttpServerResponse response = request.response();
        MultiMap headers = response.setStatusCode(reply.status()).headers();
        headers.add(HttpHeaders.DATE, HttpDate.now());
        exchange.dialect().addCommonHeaders(exchange, headers);
        reply.headers().forEach(headers::add);
        if (reply.body() != null && !headers.contains(HttpHeaders.CONTENT_TYPE)) {
            headers.add(HttpHeaders.CONTENT_TYPE, JSON);
        }
        boolean bodyPending = !request.isEnded();
        // A client that waits for "100 Continue" will send no body, so the connection cannot be used again.
        boolean last = bodyPending && reader.continueWithheld() && request.version() != HttpVersion.HTTP_2;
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
        if (deadline.expired(nowNanos)) {
            eventLoop.runOnContext(_ -> onDeadline());
        }
    }

    private void onDeadline() {
        if (!deadline.expired(System.nanoTime())) {
            return;
        }
        switch (stage) {
            case READING -> reader.onDeadline();
            case ANSWERING -> hangUp();
            case AWAITING_LEASE, WORKING, FINISHED -> {}
        }
    }

    private void hangUp() {
        if (request.version() == HttpVersion.HTTP_2) {
            request.response().reset();
        } else {
            Sockets.abort(request.connection());
        }
        finish();
    }

    private void onClientLeft() {
        clientLeft = true;
        runner.cancel();
        // Work that is queued or running still holds its memory, and finishes the request when it returns.
        if (stage != Stage.WORKING) {
            finish();
        }
    }

    private void release(long bytesStillHeld) {
        reader.close();
        runner.close();
        exchange.share().set(bytesStillHeld);
    }

    @Override
    public void finish() {
        if (stage != Stage.FINISHED) {
            stage = Stage.FINISHED;
            deadline.stop();
            release(0);
            onFinish.accept(this);
        }
    }
}
