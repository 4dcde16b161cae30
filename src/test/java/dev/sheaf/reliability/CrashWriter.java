package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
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

    /** Each key's version: the number of the request that wrote it. */
    private Map<String, Integer> acknowledged = new HashMap<>();

    private Map<String, Integer> inFlight = acknowledged;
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
        if (random.nextInt(4) == 0) {
            keys.forEach(inFlight::remove);
            response = remote.tryDelete(keys);
        } else {
            keys.forEach(key -> inFlight.put(key, version));
            response = remote.tryPut(keys.stream()
                    .map(key -> Remote.vector(key, data(key, version), new JsonObject().put("version", version)))
                    .toList());
        }
        if (response.status() != 503) {
            response.ok();
            acknowledged = inFlight;
            writes.incrementAndGet();
        }
        inFlight = acknowledged;
    }

    void verify(TestClient client, String context) {
        var found = new HashMap<String, Integer>();
        for (JsonObject vector : new Remote(client, index).list(1_000)) {
            String key = vector.getString("key");
            if (key.startsWith(prefix)) {
                int written = vector.getJsonObject("metadata").getInteger("version");
                assertThat(found.put(key, written))
                        .as("%s: a second %s", context, key)
                        .isNull();
                float[] data = data(key, written);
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
