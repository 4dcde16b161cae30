package dev.sheaf.reliability;

import static dev.sheaf.reliability.Remote.keys;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.Format;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/** Fills the real file system that {@code SMALL_DISK} names. {@code .ci/with-small-disk} mounts one. */
@EnabledIfEnvironmentVariable(named = "SMALL_DISK", matches = ".+")
class FullDiskIT {
    private static final int DIMENSION = 256;
    private static final long LARGEST_DISK = 256L << 20;

    private final List<String> stored = new ArrayList<>();
    private Path folder;
    private Path data;
    private JarServer server;
    private Remote index;
    private int next;

    @BeforeEach
    void start() throws IOException {
        Path disk = Path.of(System.getenv("SMALL_DISK"));
        assertThat(Files.getFileStore(disk).getTotalSpace())
                .as("a disk that is safe to fill")
                .isLessThan(LARGEST_DISK);
        folder = Files.createTempDirectory(disk, "sheaf");
        data = folder.resolve("data");
        launch();
        server.client().createBucket("bucket");
        index.create(DIMENSION, "euclidean");
    }

    private void launch() {
        launch("100ms");
    }

    private void launch(String sealDelay) {
        server = JarServer.start(data, "--write-qps", "0", "--set", "engine.seal-delay=" + sealDelay);
        index = new Remote(server.client(), "index");
    }

    @AfterEach
    void stop() throws IOException {
        server.close();
        DurableFiles.deleteTree(folder);
    }

    private static float[] vector(String key) {
        var random = new SplittableRandom(key.hashCode());
        float[] vector = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            vector[i] = random.nextFloat() / (1 + i);
        }
        return vector;
    }

    private TestClient.Response putBatch() {
        List<JsonObject> batch = IntStream.range(0, 500)
                .mapToObj(_ -> "row" + next++)
                .map(key -> Remote.vector(key, vector(key)))
                .toList();
        TestClient.Response response = index.tryPut(batch);
        if (response.status() == 200) {
            stored.addAll(keys(batch));
        }
        return response;
    }

    /** A merge that is under way may have the room for a moment. */
    private void putBatches(int count) {
        for (int batch = 0; batch < count; batch++) {
            Store.await("room for a put", () -> putBatch().status() == 200);
        }
    }

    private void deleteFirst(int count) {
        index.delete(stored.subList(0, count));
        stored.subList(0, count).clear();
    }

    private void assertServesAllThatWasStored() {
        assertThat(keys(index.list(1_000))).isEqualTo(stored.stream().sorted().toList());
        assertThat(keys(index.query(vector(stored.getLast()), 1, "{}"))).containsExactly(stored.getLast());
    }

    private void assertRecoversWithNoRestart() {
        putBatches(1);
        index.settle();
        assertServesAllThatWasStored();
        server.kill();
        assertThat(Store.faults(data)).isEmpty();
        launch();
        assertServesAllThatWasStored();
    }

    @Test
    void putsFillItAndDeletingHalfMakesRoom() {
        // Merges borrow space, so a refusal is final only once they have settled.
        TestClient.Response response;
        do {
            while (putBatch().status() == 200) {
                assertThat(stored.size()).isLessThan((int) (LARGEST_DISK / DIMENSION / Float.BYTES));
            }
            index.settle();
            response = putBatch();
        } while (response.status() == 200);
        assertThat(response.message()).contains("disk is full", "Delete");
        System.out.println("Refused with " + response.status() + " " + response.code() + " at " + stored.size()
                + " vectors, with " + data.toFile().getUsableSpace() + " of "
                + data.toFile().getTotalSpace() + " bytes free");
        assertServesAllThatWasStored();

        Collections.shuffle(stored, new SplittableRandom(1));
        deleteFirst(stored.size() * 6 / 10);

        assertRecoversWithNoRestart();
    }

    @Test
    void somethingElseFillsItToTheLastByteDuringAMerge() throws IOException {
        putBatches(16);
        Store.await("a seal", () -> index.stats().getInteger("segmentCount") > 0);
        putBatches(1);
        Path filler = fill();

        assertThat(putBatch().message()).contains("disk is full");
        assertServesAllThatWasStored();
        fill();
        deleteFirst(600);
        assertServesAllThatWasStored();

        server.kill();
        fill();
        launch();
        assertServesAllThatWasStored();

        Files.delete(filler);
        assertRecoversWithNoRestart();
    }

    @Test
    void deletesGoOnBehindALogThatCannotBeSealedAndFreeTheDisk() throws IOException {
        putBatches(30);
        index.settle();
        server.kill();
        launch("1h");
        putBatches(6);
        server.kill();
        fill();
        launch("1ms");

        // Each of these gets a log of its own, and there are more of them than an index may keep.
        for (int delete = 0; delete < 25; delete++) {
            stored.addFirst(stored.removeLast());
            deleteFirst(1);
            index.stats();
        }
        server.kill();
        launch("1ms");
        assertServesAllThatWasStored();
        deleteFirst(15_000);

        assertRecoversWithNoRestart();
    }

    @Test
    void deletingAnIndexMakesRoomOnADiskWithNone() throws IOException {
        putBatches(30);
        index.settle();
        fill();

        index.call("deleteVectorIndex", new JsonObject()).ok();
        stored.clear();
        index.create(DIMENSION, "euclidean");

        assertRecoversWithNoRestart();
    }

    @Test
    void aFolderOfFormat1IsUpgradedOnADiskWithNoRoom() throws IOException {
        putBatches(1);
        server.stop();
        DurableFiles.deleteTree(data.resolve("buckets"));
        Files.delete(data.resolve("format"));
        Path released = Path.of("src/test/resources/format-1");
        Store.copy(released.resolve("buckets"), data.resolve("buckets"));
        Files.copy(released.resolve("format"), data.resolve("format"));
        fill();

        launch();

        index.delete(Remote.keys(index.list(1_000).subList(0, 10)));
        assertThat(Files.readString(data.resolve("format"))).startsWith("sheaf " + Format.VERSION);
        assertThat(Store.faults(data)).isEmpty();
    }

    private Path fill() throws IOException {
        Path filler = folder.resolve("filler");
        for (int size : new int[] {1 << 20, 1 << 10}) {
            try (OutputStream out =
                    Files.newOutputStream(filler, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
                for (long written = 0; written < LARGEST_DISK; written += size) {
                    out.write(new byte[size]);
                }
            } catch (IOException e) {
                assertThat(e).hasMessageContaining("No space");
            }
        }
        return filler;
    }
}
