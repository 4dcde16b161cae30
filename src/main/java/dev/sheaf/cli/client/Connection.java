package dev.sheaf.cli.client;

import dev.sheaf.auth.Secret;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * Where requests go and how they are signed.
 *
 * @param key null for anonymous requests, which a bucket policy may allow
 * @param accountId empty when it is not known
 * @param keyOrigin a sentence that tells a refused user which key was used, or why none was
 */
record Connection(URI endpoint, @Nullable Key key, String accountId, String region, String keyOrigin) {
    record Key(String id, Secret secret) {}
}
