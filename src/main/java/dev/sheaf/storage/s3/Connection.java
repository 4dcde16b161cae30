package dev.sheaf.storage.s3;

import java.time.Duration;
import software.amazon.awssdk.services.s3.S3Client;

/** What every operation on one store needs. */
record Connection(
        S3Client client, String bucket, String prefix, Requests requests, Failures failures, StoreStats stats) {
    static Connection to(StoreOptions options, Duration patience) {
        var failures = new Failures(options);
        var stats = new StoreStats();
        return new Connection(
                Clients.create(options, Requests.longestSilence(patience)),
                options.bucket(),
                options.prefix(),
                new Requests(failures, stats, patience),
                failures,
                stats);
    }

    Connection impatient() {
        return new Connection(client, bucket, prefix, requests.impatient(), failures, stats);
    }

    String absolute(String key) {
        return prefix + key;
    }

    String relative(String key) {
        return key.substring(prefix.length());
    }

    void close() {
        requests.close();
        client.close();
    }
}
