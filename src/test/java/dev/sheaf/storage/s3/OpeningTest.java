package dev.sheaf.storage.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore.Item;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

/** A store that cannot work is refused at the start, with the remedy. */
class OpeningTest {
    private final StoreOptions good = TestStores.newStore();

    @Test
    void refusesAWrongKeyOrBucketAtTheFirstAnswer() {
        assertRefusedAtOnce(
                new StoreOptions(good.url(), good.endpoint(), null, good.accessKeyId(), "wrong-secret"),
                "Check store.access-key-id and store.secret-access-key");
        assertRefusedAtOnce(
                new StoreOptions(good.url(), good.endpoint(), null, "wrong", good.secretAccessKey()),
                "Check store.access-key-id and store.secret-access-key");
        assertRefusedAtOnce(
                new StoreOptions("s3://absent/a", good.endpoint(), null, good.accessKeyId(), good.secretAccessKey()),
                "Create the bucket absent");
    }

    @Test
    void namesTheRightRegion() {
        for (HttpMessage reply : new HttpMessage[] {
            HttpMessage.error(301, "PermanentRedirect", "Use the specified endpoint."),
            HttpMessage.error(400, "AuthorizationHeaderMalformed", "The region is wrong.")
        }) {
            reply.headers().put("x-amz-bucket-region", "eu-north-1");
            try (Relay store = answering(reply)) {
                assertRefusedAtOnce(TestStores.at(store.endpoint(), good), "Set store.region to eu-north-1");
            }
        }
    }

    @Test
    void doesNotRepeatASecretThatTheStoreRepeats() {
        try (Relay store = answering(HttpMessage.error(403, "AccessDenied", "Not\nwith " + good.secretAccessKey()))) {
            assertRefusedAtOnce(TestStores.at(store.endpoint(), good), "403 AccessDenied (Not with ***)");
        }
    }

    @Test
    void refusesAnEndpointThatIsAbsentOrNoStore() {
        StoreOptions options;
        try (Relay website = answering(HttpMessage.reply(200, "<html><body>Welcome</body></html>"))) {
            options = TestStores.at(website.endpoint(), good);
            assertThatThrownBy(() -> S3ObjectStore.open(options, Duration.ofMillis(500)))
                    .hasMessageContaining("store.endpoint");
        }
        assertThatThrownBy(() -> S3ObjectStore.open(options, Duration.ofMillis(200)))
                .hasMessageContainingAll(options.toString(), "store.endpoint");
    }

    @Test
    void theProbeRefusesAStoreThatIgnoresTheCondition() {
        try (var versioned = new OssStandIn(good, true);
                var store = S3ObjectStore.open(versioned.options())) {
            assertThatThrownBy(store::requireCreateIfAbsent)
                    .hasMessageContainingAll("does not honour create-if-absent", "never had versioning");
            assertThat(store.list("", "")).isEmpty();
        }
        try (var careless = Relay.answering(good.endpoint(), "put", HttpMessage.reply(200, ""));
                var store = S3ObjectStore.open(TestStores.at(careless.endpoint(), good))) {
            assertThatThrownBy(store::requireCreateIfAbsent).hasMessageContaining("does not honour create-if-absent");
        }
    }

    @Test
    void theProbeRefusesAStoreWhoseListingsLag() {
        HttpMessage nothing =
                HttpMessage.reply(200, "<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>");
        try (Relay lagging = Relay.answering(good.endpoint(), "list", nothing);
                var store = S3ObjectStore.open(TestStores.at(lagging.endpoint(), good))) {
            assertThatThrownBy(store::requireCreateIfAbsent).hasMessageContaining("does not list an object");
        }
    }

    @Test
    void onlyTheProbeMayFallBackToAnotherCondition() {
        try (var oss = new OssStandIn(good, true);
                var store = S3ObjectStore.open(oss.options())) {
            assertThatThrownBy(() -> store.create("key", new byte[1])).hasMessageContaining("refuses to create");
        }
    }

    @Test
    void theProbeRemovesWhatAKilledOneLeftButNotARunningOnes() {
        String running = "probe-" + Instant.now().getEpochSecond() + "-b";
        try (var store = S3ObjectStore.open(good)) {
            store.put("probe-1700000000-a", new byte[1]);
            store.put(running, new byte[1]);
            store.requireCreateIfAbsent();
            assertThat(store.list("", "")).extracting(Item::key).containsExactly(running);
        }
    }

    private Relay answering(HttpMessage reply) {
        return Relay.answering(good.endpoint(), "list", reply);
    }

    private static void assertRefusedAtOnce(StoreOptions options, String remedy) {
        try (var proxy = new FaultProxy(options)) {
            assertThatThrownBy(() -> S3ObjectStore.open(proxy.options()))
                    .isInstanceOf(SheafException.class)
                    .hasMessageContainingAll(options.url(), remedy)
                    .hasMessageNotContaining(options.secretAccessKey())
                    .hasNoCause();
            assertThat(proxy.takeExchanges()).hasSize(1);
        }
    }
}
