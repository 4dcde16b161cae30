package dev.sheaf.storage.s3;

import java.net.URI;
import java.util.Map;
import java.util.UUID;

/** The store that tests run against: S3Proxy, or the one that the {@code sheaf.store.*} properties name. */
public final class TestStores {
    private TestStores() {}

    /** An empty prefix. An outside store must speak plain HTTP, be on loopback and have the bucket. */
    public static StoreOptions newStore() {
        String endpoint = System.getProperty("sheaf.store.endpoint");
        if (endpoint == null) {
            return S3ProxyServer.shared().newStore();
        }
        if (!Endpoints.isLoopback(URI.create(endpoint))) {
            throw new IllegalArgumentException("sheaf.store.endpoint must be on loopback");
        }
        return new StoreOptions(
                "s3://" + System.getProperty("sheaf.store.bucket", "sheaf") + "/" + UUID.randomUUID(),
                URI.create(endpoint),
                null,
                System.getProperty("sheaf.store.access-key-id", S3ProxyServer.KEY_ID),
                System.getProperty("sheaf.store.secret-access-key", S3ProxyServer.SECRET));
    }

    /** The same store, reached through a proxy. */
    public static StoreOptions at(URI endpoint, StoreOptions store) {
        return new StoreOptions(store.url(), endpoint, store.region(), store.accessKeyId(), store.secretAccessKey());
    }

    /** The variables that point the jar at a store. */
    public static Map<String, String> environment(StoreOptions store) {
        return Map.of(
                "SHEAF_STORE_URL", store.url(),
                "SHEAF_STORE_ENDPOINT", String.valueOf(store.endpoint()),
                "SHEAF_STORE_ACCESS_KEY_ID", store.accessKeyId(),
                "SHEAF_STORE_SECRET_ACCESS_KEY", store.secretAccessKey(),
                "AWS_EC2_METADATA_DISABLED", "true");
    }
}
