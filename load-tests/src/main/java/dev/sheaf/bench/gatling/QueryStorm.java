package dev.sheaf.bench.gatling;

import static io.gatling.javaapi.core.CoreDsl.atOnceUsers;
import static io.gatling.javaapi.core.CoreDsl.details;
import static io.gatling.javaapi.core.CoreDsl.global;
import static io.gatling.javaapi.core.CoreDsl.jmesPath;
import static io.gatling.javaapi.core.CoreDsl.scenario;

import io.gatling.javaapi.core.Simulation;

/** Users who never pause. Every answer must be full, obey its filter, and come without a long wait. */
public final class QueryStorm extends Simulation {
    private static final int USERS = 64;
    private static final int ROUNDS_PER_SECOND = 5;

    public QueryStorm() {
        var storm = scenario("storm")
                .during(Oss.DURATION)
                .on(
                        Oss.query("query", "{}"),
                        Oss.query("query verbs", "{\"pos\":\"verb\"}")
                                .check(jmesPath("length(vectors[?metadata.pos == 'verb'])")
                                        .ofInt()
                                        .is(Oss.TOP_K)),
                        Oss.query("query a range", "{\"lot\":{\"$lt\":100}}")
                                .check(jmesPath("max(vectors[].metadata.lot)")
                                        .ofInt()
                                        .lt(100)));
        long fewestRounds = ROUNDS_PER_SECOND * USERS * Oss.DURATION.toSeconds();
        setUp(Oss.warmUp().andThen(storm.injectOpen(atOnceUsers(USERS))))
                .protocols(Oss.protocol())
                .maxDuration(Oss.DURATION.plusMinutes(1))
                .assertions(
                        global().failedRequests().count().is(0L),
                        details("query a range").successfulRequests().count().gt(fewestRounds),
                        details("query").responseTime().percentile(99).lt(1_000),
                        details("query verbs").responseTime().percentile(99).lt(1_000),
                        details("query a range").responseTime().percentile(99).lt(1_000));
    }
}
