package dev.sheaf.reliability;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.TestClient;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** One index of the bucket "bucket", over HTTP. In filters, a single quote stands for a double one. */
record Remote(TestClient client, String index) {

    /** Unlike the 503 of a busy server, it leaves open whether a write was stored. */
    static final class StoreUnavailableException extends RuntimeException {
        private static final long serialVersionUID = 1;

        StoreUnavailableException(String message) {
            super(message);
        }
    }

    static JsonObject vector(String key, float[] data, JsonObject metadata) {
        return new JsonObject().put("key", key).put("data", floats(data)).put("metadata", metadata);
    }

    static JsonObject vector(String key, float... data) {
        return vector(key, data, new JsonObject());
    }

    static JsonObject floats(float[] data) {
        return new JsonObject()
                .put(
                        "float32",
                        new JsonArray(IntStream.range(0, data.length)
                                .mapToObj(i -> data[i])
                                .toList()));
    }

    static List<String> keys(List<JsonObject> vectors) {
        return vectors.stream().map(vector -> vector.getString("key")).toList();
    }

    Remote create(int dimension, String metric) {
        client.createIndex("bucket", index, dimension, metric);
        return this;
    }

    TestClient.Response call(String operation, JsonObject body) {
        TestClient.Response response = client.call("bucket", operation, body.put("indexName", index));
        if (response.status() == 503 && response.message().contains("s3://")) {
            throw new StoreUnavailableException(response.message());
        }
        return response;
    }

    TestClient.Response tryPut(List<JsonObject> vectors) {
        return call("putVectors", new JsonObject().put("vectors", new JsonArray(vectors)));
    }

    TestClient.Response tryDelete(List<String> keys) {
        return call("deleteVectors", new JsonObject().put("keys", new JsonArray(keys)));
    }

    /** Like any client, it sends again what the server was too busy for. */
    void put(List<JsonObject> vectors) {
        for (int from = 0; from < vectors.size(); from += 500) {
            List<JsonObject> batch = vectors.subList(from, Math.min(vectors.size(), from + 500));
            Store.await("room for a put", () -> isDone(tryPut(batch)));
        }
    }

    void delete(List<String> keys) {
        for (int from = 0; from < keys.size(); from += 500) {
            List<String> batch = keys.subList(from, Math.min(keys.size(), from + 500));
            Store.await("room for a delete", () -> isDone(tryDelete(batch)));
        }
    }

    private static boolean isDone(TestClient.Response response) {
        return response.status() != 503 && response.ok() != null;
    }

    List<JsonObject> query(float[] vector, int topK, String filter) {
        var request = new JsonObject()
                .put("queryVector", floats(vector))
                .put("topK", topK)
                .put("filter", new JsonObject(filter.replace('\'', '"')))
                .put("returnDistance", true)
                .put("returnMetadata", true);
        return vectors(call("queryVectors", request).ok().json());
    }

    JsonObject page(int size, String token) {
        var request = new JsonObject()
                .put("maxResults", size)
                .put("nextToken", token)
                .put("returnData", true)
                .put("returnMetadata", true);
        return call("listVectors", request).ok().json();
    }

    List<JsonObject> list(int pageSize) {
        var vectors = new ArrayList<JsonObject>();
        for (String token = ""; token != null; ) {
            JsonObject page = page(pageSize, token);
            vectors.addAll(vectors(page));
            token = page.getString("nextToken");
        }
        return vectors;
    }

    JsonObject stats() {
        return call("getVectorIndex", new JsonObject())
                .ok()
                .json()
                .getJsonObject("index")
                .getJsonObject("stats");
    }

    void settle() {
        Store.await(index + " to settle", () -> stats().getBoolean("settled"));
    }

    static List<JsonObject> vectors(JsonObject response) {
        return response.getJsonArray("vectors").stream()
                .map(JsonObject.class::cast)
                .toList();
    }
}
