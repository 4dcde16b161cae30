package dev.sheaf.bench.gatling;

import static io.gatling.javaapi.core.CoreDsl.constantUsersPerSec;
import static io.gatling.javaapi.core.CoreDsl.details;
import static io.gatling.javaapi.core.CoreDsl.global;
import static io.gatling.javaapi.core.CoreDsl.jmesPath;
import static io.gatling.javaapi.core.CoreDsl.scenario;
import static io.gatling.javaapi.http.HttpDsl.status;

import io.gatling.javaapi.core.Simulation;

/** Steady queries beside writers, each of whom must see its own put and delete in its very next reads. */
public final class MixedReadWrite extends Simulation {
    private static final int QUERIES_PER_SECOND = 200;
    private static final int WRITERS_PER_SECOND = 4;

    public MixedReadWrite() {
        var readers = scenario("readers").exec(Oss.query("query", "{}"));
        var writers = scenario("writers")
                .exec(
                        Oss.put("put", 4 * Oss.BATCH),
                        Oss.getBatch("get what was put").check(Oss.vectorCount(Oss.BATCH)),
                        Oss.queryBatch("find what was put")
                                .check(jmesPath("vectors[0].key").is(user -> Oss.key(user, 0))),
                        Oss.deleteBatch("delete").check(status().is(204)),
                        Oss.getBatch("get what was deleted").check(Oss.vectorCount(0)),
                        Oss.queryBatch("find what was deleted").check(Oss.vectorCount(0)));
        long writerCount = WRITERS_PER_SECOND * Oss.DURATION.toSeconds();
        setUp(Oss.warmUp()
                        .andThen(
                                readers.injectOpen(
                                        constantUsersPerSec(QUERIES_PER_SECOND).during(Oss.DURATION)),
                                writers.injectOpen(
                                        constantUsersPerSec(WRITERS_PER_SECOND).during(Oss.DURATION))))
                .protocols(Oss.protocol())
                .maxDuration(Oss.DURATION.plusMinutes(1))
                .assertions(
                        global().failedRequests().count().is(0L),
                        details("find what was deleted")
                                .successfulRequests()
                                .count()
                                .is(writerCount),
                        details("query").responseTime().percentile(99).lt(1_000));
    }
}
