package dev.sheaf.storage.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.ObjectStore.Item;
import dev.sheaf.storage.objects.Parallel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.FieldSource;

@Timeout(120)
class StoreFaultsTest {
    private static final byte[] OURS = {1, 2, 3, 4};
    private static final byte[] THEIRS = {5, 6, 7, 8};

    private final StoreOptions direct = TestStores.newStore();
    private final FaultProxy proxy = new FaultProxy(direct);
    private final S3ObjectStore store = S3ObjectStore.open(proxy.options());

    @TempDir
    Path folder;

    @AfterEach
    void close() {
        store.close();
        proxy.close();
    }

    @ParameterizedTest
    @FieldSource("dev.sheaf.storage.s3.Fault#PASSING")
    void everyCallOutlastsAFault(Fault fault) {
        proxy.failNext("put", fault);
        assertThat(store.create("a/ours", OURS)).isTrue();
        proxy.failNext("put", fault);
        assertThat(store.create("a/ours", THEIRS)).isFalse();
        proxy.failNext("get", fault);
        assertThat(store.get("a/ours")).contains(OURS);
        proxy.failNext("get", fault);
        assertThat(store.get("a/absent")).isEmpty();
        proxy.failNext("head", fault);
        assertThat(store.exists("a/ours")).isTrue();
        proxy.failNext("list", fault);
        assertThat(store.list("a/", "")).containsExactly(new Item("a/ours", 4));
        proxy.failNext("delete", fault);
        store.delete(List.of("a/ours"));
        assertThat(store.exists("a/ours")).isFalse();
        assertThat(proxy.takeExchanges())
                .filteredOn(one -> one.fault() == fault)
                .hasSize(7);
    }

    @Test
    void countsEachAttempt() {
        proxy.failNext("put", Fault.LOST_REPLY);
        store.create("key", OURS);
        store.get("key", new FileRange(1, 2));

        StoreStats stats = store.stats();
        assertThat(proxy.takeExchanges())
                .extracting(Exchange::kind)
                .containsExactly("list", "put", "put", "get", "get");
        assertThat(List.of(RequestKind.values())).map(stats::requests).containsExactly(2L, 0L, 2L, 1L, 0L);
        assertThat(List.of(RequestKind.values())).map(stats::failures).containsExactly(0L, 0L, 1L, 0L, 0L);
        assertThat(stats.bytesSent()).isEqualTo(8);
        assertThat(stats.bytesReceived()).isEqualTo(6);
    }

    @ParameterizedTest
    @EnumSource(names = {"SILENCE", "SLOW_DOWN", "LOST_REQUEST", "DENIED"})
    void givesUpOnALastingFaultAndRecoversAfterIt(Fault fault) {
        try (var hasty = S3ObjectStore.open(proxy.options(), Duration.ofSeconds(1))) {
            proxy.failAll(fault);
            Parallel.forEach(
                    numbers(32),
                    _ -> assertThatThrownBy(() -> hasty.create("key", OURS))
                            .isInstanceOfSatisfying(
                                    SheafException.class,
                                    e -> assertThat(e.problem()).isEqualTo(Problem.STORE_UNAVAILABLE))
                            .hasMessageContainingAll(direct.url(), "create key", "store."));
            proxy.recover();
            proxy.failNext("head", Fault.SLOW_DOWN);
            assertThat(hasty.exists("other")).isFalse();
        }
    }

    @Test
    void refusesBytesOtherThanTheRange() {
        HttpMessage shifted = HttpMessage.reply(206, "ab");
        shifted.headers().put("Content-Range", "bytes 0-1/4");
        for (HttpMessage reply : List.of(shifted, HttpMessage.reply(200, "ab"), HttpMessage.reply(200, "abcd"))) {
            try (Relay liar = Relay.answering(direct.endpoint(), "get", reply);
                    var misled = S3ObjectStore.open(TestStores.at(liar.endpoint(), direct))) {
                assertThatThrownBy(() -> misled.get("key", new FileRange(1, 2)))
                        .hasMessageContaining("did not send bytes 1-2 of key");
            }
        }
    }

    @Test
    void aMissingBucketIsNotAMissingObject() {
        try (Relay emptied = Relay.answering(direct.endpoint(), "get", HttpMessage.error(404, "NoSuchBucket", "Gone"));
                var orphan = S3ObjectStore.open(TestStores.at(emptied.endpoint(), direct))) {
            assertThatThrownBy(() -> orphan.get("key")).hasMessageContaining("Create the bucket");
        }
    }

    @Test
    void seesARefusalInsideASuccessfulDelete() {
        HttpMessage reply = HttpMessage.reply(
                200, "<DeleteResult><Error><Key>key</Key><Code>AccessDenied</Code></Error></DeleteResult>");
        try (Relay strict = Relay.answering(direct.endpoint(), "delete", reply);
                var limited = S3ObjectStore.open(TestStores.at(strict.endpoint(), direct))) {
            assertThatThrownBy(() -> limited.delete(List.of("key"))).hasMessageContaining("delete objects");
        }
    }

    @Test
    void allParallelCallsAreUnderWayAtOnce() {
        var arrived = new CountDownLatch(ObjectStore.PARALLEL_CALLS);
        try (var gate = new Relay(direct.endpoint(), (request, link) -> {
                    if (request.method().equals("HEAD")) {
                        arrived.countDown();
                        arrived.await();
                        HttpMessage.reply(200, "").write(link.toClient());
                    } else {
                        link.forward(request).write(link.toClient());
                    }
                });
                var busy = S3ObjectStore.open(TestStores.at(gate.endpoint(), direct), Duration.ofMinutes(1))) {
            assertThat(Parallel.map(numbers(ObjectStore.PARALLEL_CALLS), _ -> busy.exists("key")))
                    .containsOnly(true);
            assertThat(busy.stats().failures(RequestKind.HEAD)).isZero();
        }
    }

    @Test
    void listsAndDeletesMoreThanAPage() {
        List<String> keys = numbers(1010).stream().map("many/%04d"::formatted).toList();
        Parallel.map(keys, 8, key -> store.create(key, OURS));
        assertThat(store.list("many/", keys.get(2))).map(Item::key).isEqualTo(keys.subList(3, keys.size()));
        store.delete(keys);
        assertThat(store.list("", "")).isEmpty();
    }

    @Test
    void anUploadOutlastsLostRepliesAndLeavesNothingBehind() throws IOException {
        List.of("start", "part", "complete").forEach(step -> proxy.failNext(step, Fault.LOST_REPLY));
        store.upload("large", largeFile(1));
        assertThat(store.list("", "")).containsExactly(new Item("large", Uploads.PART_BYTES + 1));
        assertThat(store.unfinishedUploads()).isEmpty();

        // The object that is there has the right size, but is not this upload's.
        proxy.failNext("complete", Fault.LOST_REQUEST);
        store.upload("large", largeFile(2));
        assertThat(store.get("large", new FileRange(Uploads.PART_BYTES, 1))).contains(new byte[] {2});
    }

    @Test
    void aFailedUploadIsAbortedNowOrLater() throws IOException {
        Path file = largeFile(1);
        proxy.failAll((kind, _) -> kind.equals("part"), Fault.DENIED);
        assertThatThrownBy(() -> store.upload("large", file)).hasMessageContaining("403");
        assertThat(store.unfinishedUploads()).isEmpty();

        proxy.failNext("abort", Fault.DENIED);
        assertThatThrownBy(() -> store.upload("large", file)).hasMessageContaining("write large");
        List<ObjectStore.Upload> left = store.unfinishedUploads();
        assertThat(left).map(ObjectStore.Upload::key).containsExactly("large");
        assertThat(store.list("", "")).isEmpty();
        proxy.failNext("abort", Fault.LOST_REPLY);
        store.abort(left.getFirst());
        assertThat(store.unfinishedUploads()).isEmpty();
    }

    private Path largeFile(int lastByte) throws IOException {
        byte[] content = new byte[(int) Uploads.PART_BYTES + 1];
        content[content.length - 1] = (byte) lastByte;
        return Files.write(folder.resolve("large"), content);
    }

    private static List<Integer> numbers(int count) {
        return IntStream.range(0, count).boxed().toList();
    }
}
