package dev.sheaf.auth;

import java.time.Instant;
import java.util.List;

/**
 * A key pair and what it was granted.
 *
 * @param name a label for people, perhaps empty; policies name a key by its id
 */
public record AccessKey(String id, Secret secret, boolean isOwner, String name, Instant createdAt, List<Grant> grants) {
    public AccessKey {
        grants = List.copyOf(grants);
    }
}
