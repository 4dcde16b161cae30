package dev.sheaf.api.admission;

import io.vertx.core.Context;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.VerticleBase;
import io.vertx.core.Vertx;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Worker verticles that share one bounded queue, and take turns between its lanes. One lane can fill at most half of
 * the queue and occupy only its share of the workers, so a busy index never shuts out another.
 */
public final class WorkerPool {
    private static final Logger LOG = LoggerFactory.getLogger(WorkerPool.class);
    private static final int MOST_EXTRA_WORKERS = 256;

    private static final class Lane {
        final String name;
        final ArrayDeque<Runnable> tasks = new ArrayDeque<>(4);
        int running;
        boolean hasTurn;

        Lane(String name) {
            this.name = name;
        }
    }

    private record Job(Lane lane, Runnable task) {}

    private final String name;
    private final int workersPerLane;
    private final int workers;
    private final int capacity;
    private final Map<String, Lane> lanes = new HashMap<>();
    private final ArrayDeque<Lane> turns = new ArrayDeque<>();
    private final ArrayDeque<Context> idle = new ArrayDeque<>();
    private int queued;

    /** Makes a pool in which one lane may use this many workers; one more is kept for the other lanes. */
    public WorkerPool(String name, int workersPerLane, int capacity) {
        this(name, workersPerLane, 1, capacity);
    }

    /** The same for work that waits more than it computes, where several lanes may each use so many at once. */
    public WorkerPool(String name, int workersPerLane, int busyLanes, int capacity) {
        this.name = name;
        this.workersPerLane = workersPerLane;
        this.workers = workersPerLane + Math.min((busyLanes - 1) * workersPerLane, MOST_EXTRA_WORKERS) + 1;
        this.capacity = capacity;
    }

    public String name() {
        return name;
    }

    public synchronized int queued() {
        return queued;
    }

    public Future<?> deploy(Vertx vertx) {
        var options = new DeploymentOptions()
                .setThreadingModel(ThreadingModel.WORKER)
                .setInstances(workers)
                .setWorkerPoolName("sheaf-" + name)
                .setWorkerPoolSize(workers)
                // A worker returns to Vert.x only when the queue is empty, which under load is never.
                .setMaxWorkerExecuteTime(Long.MAX_VALUE)
                .setMaxWorkerExecuteTimeUnit(TimeUnit.NANOSECONDS);
        return vertx.deployVerticle(Worker::new, options);
    }

    /** Returns false if the queue, or the lane's part of it, is full. */
    public boolean offer(String laneName, Runnable task) {
        Context worker;
        Job job;
        synchronized (this) {
            if (queued >= capacity) {
                return false;
            }
            Lane lane = lanes.computeIfAbsent(laneName, Lane::new);
            if (lane.tasks.size() >= Math.ceilDiv(capacity, 2)) {
                return false;
            }
            lane.tasks.add(task);
            queued++;
            giveTurn(lane);
            job = idle.isEmpty() ? null : take();
            if (job == null) {
                return true;
            }
            // The worker that ran last has the warmest caches.
            worker = idle.removeLast();
        }
        worker.runOnContext(_ -> work(worker, job));
        return true;
    }

    private void work(Context worker, Job first) {
        for (Job job = first; job != null; job = next(worker, job.lane())) {
            try {
                job.task().run();
            } catch (RuntimeException | Error e) {
                LOG.error("A {} worker's task failed", name, e);
            }
        }
    }

    private synchronized @Nullable Job next(Context worker, Lane finished) {
        finished.running--;
        giveTurn(finished);
        if (finished.running == 0 && finished.tasks.isEmpty()) {
            lanes.remove(finished.name);
        }
        Job job = take();
        if (job == null) {
            idle.add(worker);
        }
        return job;
    }

    private @Nullable Job take() {
        Lane lane = turns.poll();
        if (lane == null) {
            return null;
        }
        var job = new Job(lane, lane.tasks.remove());
        queued--;
        lane.running++;
        lane.hasTurn = false;
        giveTurn(lane);
        return job;
    }

    private void giveTurn(Lane lane) {
        if (!lane.hasTurn && !lane.tasks.isEmpty() && lane.running < workersPerLane) {
            lane.hasTurn = true;
            turns.add(lane);
        }
    }

    private final class Worker extends VerticleBase {
        @Override
        public Future<?> start() {
            synchronized (WorkerPool.this) {
                idle.add(context);
            }
            return Future.succeededFuture();
        }
    }
}
