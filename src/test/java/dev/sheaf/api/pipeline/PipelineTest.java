package dev.sheaf.api.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.admission.AdmissionLimits;
import dev.sheaf.api.admission.WorkerPool;
import dev.sheaf.api.admission.WriteCap;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.error.Problem;
import dev.sheaf.server.Await;
import dev.sheaf.server.RawConnection;
import dev.sheaf.server.TestClient.Response;
import io.vertx.core.Context;
import io.vertx.core.MultiMap;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.junit5.VertxExtension;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The pipeline under a dialect whose work the test can hold up, over real sockets. */
@ExtendWith(VertxExtension.class)
class PipelineTest {
    private static final int LARGE = BodyBuffer.SMALL + 1;

    private final CompletableFuture<Void> gate = new CompletableFuture<>();
    private final AtomicInteger started = new AtomicInteger();
    private final List<Integer> statuses = new CopyOnWriteArrayList<>();
    private final List<RawConnection> connections = new ArrayList<>();
    private Pipeline pipeline;
    private int port;

    private final class HeldDialect implements Dialect {
        @Override
        public BodyHandler open(Exchange exchange) {
            String path = exchange.request().path();
            if (exchange.request().getHeader("Authorization") != null) {
                exchange.setKeyId(exchange.request().getParam("key", "owner"));
                exchange.setBucket(exchange.request().getParam("bucket", ""));
            }
            return new BodyHandler(path.equals("/large") ? 3 << 20 : 1 << 20, _ -> switch (path) {
                case "/search" -> new Task.Read("index", this::held);
                case "/parse" -> held();
                case "/fault" -> throw new IllegalStateException("a private detail");
                default -> Reply.verbatim(String.valueOf(Context.isOnEventLoopThread()));
            });
        }

        private Reply held() {
            started.incrementAndGet();
            gate.join();
            return Reply.OK;
        }

        @Override
        public String name() {
            return "held";
        }

        @Override
        public boolean claims(HttpServerRequest request) {
            return true;
        }

        @Override
        public ErrorCode codeFor(Problem problem) {
            return new ErrorCode(400, problem.name());
        }

        @Override
        public ErrorCode codeFor(Refusal refusal) {
            return new ErrorCode(refusal == Refusal.INTERNAL ? 500 : 503, refusal.name());
        }

        @Override
        public Reply error(Exchange exchange, ErrorCode code, String message) {
            return Reply.verbatim(code.name() + ": " + message);
        }

        @Override
        public void addCommonHeaders(Exchange exchange, MultiMap headers) {
            headers.add("id", exchange.id());
        }
    }

    @BeforeEach
    void start(Vertx vertx) {
        Duration ample = Duration.ofMinutes(5);
        var limits = new AdmissionLimits(8 << 20, ample, ample, 2, 0, ample);
        pipeline = new Pipeline(
                List.of(new HeldDialect()), limits, new Pipeline.Workers(1, 1, 1, 1), new WriteCap(limits), null);
        pipeline.onFinish(exchange -> statuses.add(exchange.status()));
        pipeline.start(vertx).await();
        port = vertx.createHttpServer()
                .requestHandler(pipeline::handle)
                .listen(0, "127.0.0.1")
                .await()
                .actualPort();
    }

    @AfterEach
    void everythingIsGivenBack() throws IOException {
        gate.complete(null);
        for (RawConnection connection : connections) {
            connection.close();
        }
        Await.until("no request is left", () -> pipeline.requestsInProgress() == 0);
        assertThat(pipeline.memoryInUse()).isZero();
    }

    private int queued(String pool) {
        return pipeline.pools().stream()
                .filter(each -> each.name().equals(pool))
                .mapToInt(WorkerPool::queued)
                .sum();
    }

    private RawConnection head(String path, int length, String... headers) throws IOException {
        connections.add(new RawConnection(port));
        return connections.getLast().post(path, length, headers);
    }

    private RawConnection anonymousHead(String path, int length) throws IOException {
        connections.add(new RawConnection(port));
        return connections.getLast().head("POST " + path + " HTTP/1.1", "Host: x", "Content-Length: " + length);
    }

    private RawConnection post(String path, int length) throws IOException {
        return head(path, length).send("x".repeat(length));
    }

    @Test
    void aLargeBodyIsParsedOffTheEventLoopAndHoldsUpNothingElse() throws IOException {
        RawConnection slow = post("/parse", LARGE);
        Await.until("it is being parsed", () -> started.get() == 1);
        assertThat(post("/thread", TaskRunner.TINY_BODY).response().body()).isEqualTo("true");
        assertThat(post("/thread", BodyBuffer.SMALL).response().body()).isEqualTo("false");
        gate.complete(null);
        slow.response().ok();
        assertThat(post("/thread", LARGE).response().body()).isEqualTo("false");
    }

    @Test
    void aFullQueueRefusesAtOnce() throws IOException {
        List<RawConnection> accepted = List.of(post("/search", 1), post("/search", 1));
        Await.until("one runs and one waits", () -> queued("search") == 1);
        Response refusal = post("/search", 1).response();
        assertThat(refusal.body()).startsWith("QUEUE_FULL");
        assertThat(refusal.header("Retry-After")).isEqualTo("1");
        gate.complete(null);
        for (RawConnection connection : accepted) {
            connection.response().ok();
        }
    }

    @Test
    void queuedWorkForAClientThatLeftIsDropped() throws IOException {
        RawConnection first = post("/search", 1);
        Await.until("the first runs", () -> started.get() == 1);
        RawConnection second = post("/search", 1);
        Await.until("the second waits", () -> queued("search") == 1);
        second.close();
        // One event loop serves all connections, so once it has seen a later one go, it has seen that one go.
        RawConnection witness = head("/thread", 1);
        Await.until("the witness is in", () -> pipeline.requestsInProgress() == 3);
        witness.close();
        Await.until("the witness is gone", () -> statuses.size() == 1);
        gate.complete(null);
        first.response().ok();
        Await.until("all are over", () -> statuses.size() == 3);
        assertThat(statuses).containsExactlyInAnyOrder(Exchange.CLIENT_LEFT, Exchange.CLIENT_LEFT, 200);
        assertThat(started).hasValue(1);
    }

    @Test
    void aLargeBodyWaitsUnreadForMemoryWhileSmallOnesPass() throws IOException {
        List<RawConnection> holders = List.of(head("/thread", 1 << 20), head("/thread", 1 << 20));
        Await.until("both hold their shares", () -> pipeline.memoryInUse() == 6 << 20);
        RawConnection waiter = head("/thread", 1 << 20, "Expect: 100-continue");
        RawConnection quitter = head("/thread", 1 << 20);
        Await.until("two wait", () -> pipeline.requestsInProgress() == 4);
        assertThat(pipeline.memoryInUse()).isEqualTo(6 << 20);
        quitter.close();
        post("/thread", 100).response().ok();

        holders.getFirst().close();
        assertThat(waiter.response().status()).isEqualTo(100);
        waiter.send("x".repeat(1 << 20)).response().ok();
    }

    @Test
    void aFaultIsNamedByItsRequestIdAlone() throws IOException {
        Response response = post("/fault", 0).response();
        assertThat(response.status()).isEqualTo(500);
        assertThat(response.body()).contains(response.header("id")).doesNotContain("private");
    }

    @Test
    void aRequestRefusedBeforeItsBodyIsOverWhenItsClientLeaves() throws IOException {
        RawConnection refused = head("/thread", 2 << 20);
        assertThat(refused.response().body()).startsWith("TOO_LARGE");
        refused.close();
        Await.until("it is over", () -> statuses.size() == 1);
    }

    @Test
    void unverifiedCallersThatStallLeaveMemoryForTheOthers() throws IOException {
        RawConnection holder = anonymousHead("/thread", 1 << 20);
        Await.until("one holds its share", () -> pipeline.memoryInUse() == 3 << 20);
        RawConnection waiter = anonymousHead("/thread", 1 << 20);
        RawConnection small = anonymousHead("/thread", BodyBuffer.SMALL);
        Await.until("all are in", () -> pipeline.requestsInProgress() == 3);
        post("/thread", 1 << 20).response().ok();
        Await.until("the verified one is over", () -> statuses.size() == 1);
        assertThat(pipeline.memoryInUse()).isEqualTo(3 << 20);

        small.send("x");
        Await.until("its byte is charged", () -> pipeline.memoryInUse() > 3 << 20);
        assertThat(pipeline.memoryInUse()).isLessThan((3 << 20) + 100);
        small.send("x".repeat(BodyBuffer.SMALL - 1)).response().ok();
        holder.close();
        waiter.send("x".repeat(1 << 20)).response().ok();
    }

    @Test
    void anUnverifiedCallerMaySendAsLargeABodyAsAnyOther() throws IOException {
        anonymousHead("/large", 3 << 20).send("x".repeat(3 << 20)).response().ok();
    }

    @Test
    void oneCallersLargeBodiesDoNotQueueThoseOfOthers() throws IOException {
        post("/parse", LARGE);
        Await.until("it is being parsed", () -> started.get() == 1);
        post("/parse", LARGE);
        Await.until("the next waits", () -> queued("parse") == 1);
        post("/thread?key=other", LARGE).response().ok();
        post("/thread?bucket=other", LARGE).response().ok();
        anonymousHead("/thread", LARGE).send("x".repeat(LARGE)).response().ok();
    }
}
