package dev.sheaf.bench.gatling;

import static io.gatling.javaapi.core.CoreDsl.constantUsersPerSec;
import static io.gatling.javaapi.core.CoreDsl.details;
import static io.gatling.javaapi.core.CoreDsl.global;
import static io.gatling.javaapi.core.CoreDsl.jmesPath;
import static io.gatling.javaapi.core.CoreDsl.scenario;
import static io.gatling.javaapi.http.HttpDsl.header;
import static io.gatling.javaapi.http.HttpDsl.status;

import io.gatling.javaapi.core.Session;
import io.gatling.javaapi.core.Simulation;
import java.time.Duration;

/**
 * Full puts at the default cap, of which none is refused, and then small ones at four times the cap. Of those, the
 * cap's rate gets through and the rest are refused, soon, with a hint to retry, and without writing anything.
 */
public final class WriteCap extends Simulation {
    private static final int CAP = 5;
    private static final int LONGEST_WAIT_SECONDS = 2;

    public WriteCap() {
        Duration phase = Oss.DURATION.dividedBy(2);
        var within = scenario("within the cap").exec(Oss.put("put within the cap", Oss.LARGEST_PUT));
        var over = scenario("over the cap")
                .exec(Oss.put("put over the cap", Oss.BATCH)
                        .check(status().in(200, 429).saveAs("status"))
                        .checkIf(WriteCap::wasRefused)
                        .then(
                                header("Retry-After").exists(),
                                jmesPath("Error.Code").is("QpsLimitExceeded")))
                .exitHereIfFailed()
                .doIfOrElse(WriteCap::wasRefused)
                .then(Oss.getBatch("get a refused batch").check(Oss.vectorCount(0)))
                .orElse(Oss.getBatch("get an accepted batch").check(Oss.vectorCount(Oss.BATCH)));

        // Held requests use permits from after the phase, and the limiter's periods straddle both its ends.
        long fewestAccepted = CAP * phase.toSeconds();
        long mostAccepted = CAP * (phase.toSeconds() + LONGEST_WAIT_SECONDS + 2);
        setUp(within.injectOpen(constantUsersPerSec(CAP).during(phase))
                        .andThen(over.injectOpen(constantUsersPerSec(4 * CAP).during(phase))))
                .protocols(Oss.protocol())
                .maxDuration(Oss.DURATION.plusMinutes(1))
                .assertions(
                        global().failedRequests().count().is(0L),
                        details("get an accepted batch").allRequests().count().between(fewestAccepted, mostAccepted),
                        details("get a refused batch").allRequests().count().gt(0L),
                        details("put over the cap").responseTime().max().lt((LONGEST_WAIT_SECONDS + 2) * 1_000));
    }

    private static boolean wasRefused(Session user) {
        return user.contains("status") && user.getInt("status") == 429;
    }
}
