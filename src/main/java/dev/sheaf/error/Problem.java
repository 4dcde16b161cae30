package dev.sheaf.error;

/** Why an operation was refused. Each wire dialect gives every problem its own status and code. */
public enum Problem {
    MALFORMED_JSON,
    INVALID_ARGUMENT,
    INVALID_BUCKET_NAME,
    INVALID_INDEX_PARAMETER,
    NO_SUCH_BUCKET,
    NO_SUCH_INDEX,
    BUCKET_EXISTS,
    INDEX_EXISTS,
    BUCKET_NOT_EMPTY,
    TOO_MANY_BUCKETS,
    TOO_MANY_INDEXES,
    TOO_MANY_VECTORS,
    /** A bound on queued or unindexed work is reached; the same request will succeed later. */
    OVERLOADED,
    DISK_FULL,
    /** A stored file is damaged, missing or of a newer format. The message names it. */
    UNREADABLE_FILE,
    /** The operating system refused a read or write for a reason other than space. */
    STORAGE_FAILURE,
    /** The object store is slow, absent or another server's. A write may or may not have been stored; repeat it. */
    STORE_UNAVAILABLE,
}
