package dev.sheaf.api.admission;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.Await;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.junit5.VertxExtension;
import io.vertx.junit5.VertxTestContext;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(VertxExtension.class)
class WorkerPoolTest {
    private final CompletableFuture<Void> gate = new CompletableFuture<>();

    @AfterEach
    void openGate() {
        gate.complete(null);
    }

    private static WorkerPool pool(Vertx vertx, int workersPerLane, int capacity) {
        var pool = new WorkerPool("test", workersPerLane, capacity);
        pool.deploy(vertx).await();
        return pool;
    }

    @Test
    void runsEveryTaskOnAWorkerVerticle(Vertx vertx, VertxTestContext test) {
        WorkerPool pool = pool(vertx, 2, 1_000);
        var left = new AtomicInteger(300);
        for (int i = 0; i < 300; i++) {
            pool.offer(
                    "lane" + i % 7,
                    () -> test.verify(() -> {
                        assertThat(Context.isOnWorkerThread()).isTrue();
                        assertThat(Vertx.currentContext().isWorkerContext()).isTrue();
                        if (left.decrementAndGet() == 0) {
                            test.completeNow();
                        }
                    }));
        }
    }

    @Test
    void aLaneThatHasAllItMayTakeLeavesRoomForAnother(Vertx vertx, VertxTestContext test) {
        WorkerPool pool = pool(vertx, 2, 10);
        int accepted = 0;
        while (pool.offer("busy", gate::join)) {
            accepted++;
        }
        assertThat(accepted).as("two running, and half of the queue").isEqualTo(2 + 5);
        assertThat(pool.offer("quiet", test::completeNow)).isTrue();
    }

    @Test
    void theQueueIsBoundedOverAllLanes(Vertx vertx) {
        WorkerPool pool = pool(vertx, 1, 4);
        int accepted = 0;
        while (pool.offer("lane" + accepted, gate::join)) {
            accepted++;
        }
        assertThat(accepted).isEqualTo(2 + 4);
        gate.complete(null);
        Await.until("the queue is empty", () -> pool.queued() == 0);
    }

    @Test
    void lanesTakeTurns(Vertx vertx) {
        WorkerPool pool = pool(vertx, 1, 100);
        var start = new CompletableFuture<Void>();
        pool.offer("parked", gate::join);
        pool.offer("first", start::join);
        List<String> order = new CopyOnWriteArrayList<>();
        for (String lane : List.of("a", "a", "a", "a", "b", "b", "c")) {
            pool.offer(lane, () -> order.add(lane));
        }
        start.complete(null);
        Await.until("all have run", () -> order.size() == 7);
        assertThat(order).containsExactly("a", "b", "c", "a", "b", "a", "a");
    }
}
