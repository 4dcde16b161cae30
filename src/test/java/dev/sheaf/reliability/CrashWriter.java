package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Writes to keys of its own, one request at a time, and so always knows the two states that a crash may leave: all
 * that was acknowledged, and that plus the whole of the request in flight.
 */
final class CrashWriter {
    static final int DIMENSION = 8;

    private static final int KEYS = 3_000;

    private final String index;
    private final String prefix;
    private final SplittableRandom random;

    /** The numbers of the requests that last put a key, and that last put or updated it. */
    private record Version(int put, int touched) {}

    private Map<String, Version> acknowledged = new HashMap<>();

    private Map<String, Version> inFlight = acknowledged;
    private int version;
    private final AtomicLong writes = new AtomicLong();

    CrashWriter(String index, String prefix, long seed) {
        this.index = index;
        this.prefix = prefix;
        random = new SplittableRandom(seed);
    }

    long acknowledgedWrites() {
        return writes.get();
    }

    void writeOnce(TestClient client) {
        var remote = new Remote(client, index);
        List<String> keys = random.ints(1 + random.nextInt(random.nextBoolean() ? 5 : 300), 0, KEYS)
                .distinct()
                .mapToObj(number -> prefix + number)
                .toList();
        version++;
        inFlight = new HashMap<>(acknowledged);
        TestClient.Response response;
        int choice = random.nextInt(20);
        if (choice == 0) {
            // Mostly too many for the log, so that the kill may fall in a commit of dead rows.
            int newest = version - random.nextInt(1, 8);
            inFlight.values().removeIf(written -> written.touched() <= newest);
            response = remote.call(
                    "deleteVectors",
                    JsonObject.of("prefix", prefix, "filter", JsonObject.of("touched", JsonObject.of("$lte", newest))));
        } else if (choice == 1) {
            String start = prefix + random.nextInt(10);
            inFlight.keySet().removeIf(key -> key.startsWith(start));
            response = remote.call("deleteVectors", JsonObject.of("prefix", start));
        } else if (choice < 5) {
            keys.forEach(key -> inFlight.computeIfPresent(key, (_, written) -> new Version(written.put(), version)));
            List<JsonObject> patches = keys.stream()
                    .map(key -> JsonObject.of("key", key, "metadata", JsonObject.of("touched", version)))
                    .toList();
            response = remote.call("updateVectors", JsonObject.of("vectors", new JsonArray(patches)));
        } else if (choice < 8) {
            keys.forEach(inFlight::remove);
            response = remote.tryDelete(keys);
        } else {
            keys.forEach(key -> inFlight.put(key, new Version(version, version)));
            response = remote.tryPut(keys.stream()
                    .map(key -> Remote.vector(
                            key, data(key, version), JsonObject.of("version", version, "touched", version)))
                    .toList());
        }
        if (response.status() != 503) {
            String deleted = response.ok().header("x-sheaf-deleted-count");
            if (deleted != null) {
                assertThat(Integer.parseInt(deleted)).isEqualTo(acknowledged.size() - inFlight.size());
            }
            acknowledged = inFlight;
            writes.incrementAndGet();
        }
        inFlight = acknowledged;
    }

    void verify(TestClient client, String context) {
        var found = new HashMap<String, Version>();
        for (JsonObject vector : new Remote(client, index).list(1_000)) {
            String key = vector.getString("key");
            if (key.startsWith(prefix)) {
                JsonObject metadata = vector.getJsonObject("metadata");
                var written = new Version(metadata.getInteger("version"), metadata.getInteger("touched"));
                assertThat(found.put(key, written))
                        .as("%s: a second %s", context, key)
                        .isNull();
                float[] data = data(key, written.put());
                for (int i = 0; i < DIMENSION; i++) {
                    assertThat(vector.getJsonObject("data")
                                    .getJsonArray("float32")
                                    .getFloat(i))
                            .as(context)
                            .isEqualTo(data[i]);
                }
            }
        }
        if (!found.equals(inFlight)) {
            assertThat(found).as(context).isEqualTo(acknowledged);
        }
        assertThat(new Remote(client, index)
                        .call("countVectors", JsonObject.of("prefix", prefix))
                        .ok()
                        .json()
                        .getInteger("count"))
                .as(context)
                .isEqualTo(found.size());
        acknowledged = found;
        inFlight = found;
    }

    private static float[] data(String key, int version) {
        var random = new SplittableRandom(31L * key.hashCode() + ((long) version << Integer.SIZE));
        float[] data = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            data[i] = random.nextFloat();
        }
        return data;
    }
}
