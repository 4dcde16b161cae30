package dev.sheaf.storage.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.ObjectStore.Item;
import dev.sheaf.storage.objects.Parallel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What every store must do, the one in memory that other tests rely on included. */
@ParameterizedClass
@EnumSource(ObjectStoreContractTest.Subject.class)
class ObjectStoreContractTest {
    private static final long SEED = Long.getLong("sheaf.seed", 15);

    enum Subject {
        MEMORY,
        S3,
        S3_WITH_FAULTS,
        OSS_STAND_IN
    }

    private final Subject subject;
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();
    private final Random random = new Random(SEED);
    private ObjectStore store;

    ObjectStoreContractTest(Subject subject) {
        this.subject = subject;
    }

    @BeforeEach
    void open() {
        store = switch (subject) {
            case MEMORY -> new MemoryObjectStore();
            case S3 -> probed(TestStores.newStore());
            case S3_WITH_FAULTS ->
                probed(closeLater(new FaultProxy(TestStores.newStore()))
                        .injectFaults(0.25, SEED)
                        .options());
            case OSS_STAND_IN ->
                probed(closeLater(new OssStandIn(TestStores.newStore(), false)).options());
        };
    }

    @AfterEach
    void close() throws Exception {
        for (AutoCloseable resource : opened) {
            resource.close();
        }
    }

    @Test
    void readsWhatWasLastPut() {
        assertThat(store.get("a/b")).isEmpty();
        assertThat(store.get("a/b", new FileRange(0, 1))).isEmpty();
        assertThat(store.exists("a/b")).isFalse();
        for (int size : new int[] {0, 1, 100_000}) {
            byte[] content = randomBytes(size);
            store.put("a/b", content);
            assertThat(store.get("a/b")).contains(content);
            assertThat(store.exists("a/b")).isTrue();
        }
        assertThat(store.create("a/b", bytes("late"))).isFalse();
    }

    @Test
    void readsExactlyARange() {
        byte[] content = randomBytes(50_000);
        store.put("ranges", content);
        for (FileRange range : List.of(
                new FileRange(0, 1),
                new FileRange(7, 0),
                new FileRange(123, 40_000),
                new FileRange(49_999, 1),
                new FileRange(0, 50_000))) {
            assertThat(store.get("ranges", range))
                    .contains(Arrays.copyOfRange(content, (int) range.position(), (int) range.end()));
        }
        assertThatRuntimeException().isThrownBy(() -> store.get("ranges", new FileRange(49_999, 2)));
        assertThatRuntimeException().isThrownBy(() -> store.get("ranges", new FileRange(50_000, 1)));
    }

    @Test
    void exactlyOneRivalCreatesAKey() {
        List<Integer> rivals = IntStream.range(0, 8).boxed().toList();
        for (int round = 0; round < Integer.getInteger("sheaf.races", 6); round++) {
            String key = "log/" + round;
            List<Boolean> won = Parallel.map(rivals, rival -> store.create(key, bytes("rival " + rival)));
            assertThat(won).containsOnlyOnce(true);
            assertThat(store.get(key)).contains(bytes("rival " + won.indexOf(true)));
        }
    }

    @Test
    void listsKeysAndFoldersInOrder() {
        List<String> keys = List.of("a-b/1", "a/1", "a/2", "a/x/1", "a/x/y/1", "a/z/1", "ab", "b/sp ace+plus=é&");
        Parallel.forEach(keys, key -> store.put(key, bytes(key)));

        assertThat(store.list("", ""))
                .isEqualTo(keys.stream()
                        .map(key -> new Item(key, bytes(key).length))
                        .toList());
        assertThat(keys("a/", "")).isEqualTo(keys.subList(1, 6));
        assertThat(keys("a/", "a/2")).isEqualTo(keys.subList(3, 6));
        assertThat(keys("a/", "a/15")).isEqualTo(keys.subList(2, 6));
        assertThat(keys("a", "a/z/1")).containsExactly("ab");
        assertThat(keys("c/", "")).isEmpty();
        assertThat(store.listFolders("a/")).containsExactly("x", "z");
        assertThat(store.listFolders("c/")).isEmpty();

        store.delete(List.of("a/x/1", "a/never", "a/x/y/1"));
        store.delete(List.of());
        assertThat(keys("a/", "")).containsExactly("a/1", "a/2", "a/z/1");
        assertThat(store.listFolders("a/")).containsExactly("z");
        assertThat(store.exists("a/x/1")).isFalse();
        assertThat(store.create("a/x/1", bytes("again"))).isTrue();
    }

    @Test
    void uploadsFilesOfOnePartAndOfSeveral(@TempDir Path folder) throws IOException {
        for (int size : new int[] {0, 1000, (int) Uploads.PART_BYTES + 1000}) {
            byte[] content = randomBytes(size);
            store.upload("segments/" + size, Files.write(folder.resolve("segment"), content));
            assertThat(Arrays.mismatch(store.get("segments/" + size).orElseThrow(), content))
                    .isEqualTo(-1);
        }
        assertThat(store.unfinishedUploads()).isEmpty();
        assertThat(keys("", "")).hasSize(3);
    }

    private List<String> keys(String prefix, String after) {
        return store.list(prefix, after).stream().map(Item::key).toList();
    }

    private ObjectStore probed(StoreOptions options) {
        S3ObjectStore probed = closeLater(S3ObjectStore.open(options));
        probed.requireCreateIfAbsent();
        return probed;
    }

    private <T extends AutoCloseable> T closeLater(T resource) {
        opened.push(resource);
        return resource;
    }

    private byte[] randomBytes(int size) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);
        return bytes;
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
