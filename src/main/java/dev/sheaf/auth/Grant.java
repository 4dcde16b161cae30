package dev.sheaf.auth;

import java.time.Instant;

/**
 * A key's right to one bucket. It names the bucket's creation time too, so it ends with that bucket: a later bucket of
 * the same name may hold someone else's data.
 */
public record Grant(String bucket, Instant bucketCreatedAt, Level level) {
    /** How much a grant permits. {@link Action} lists the least that each action needs. */
    public enum Level {
        READ_ONLY("read-only"),
        READ_WRITE("read-write");

        private final String label;

        Level(String label) {
            this.label = label;
        }

        /** The word used in flags, listings and stored files. */
        public String label() {
            return label;
        }
    }

    public boolean isFor(String name, Instant createdAt) {
        return bucket.equals(name) && bucketCreatedAt.equals(createdAt);
    }
}
