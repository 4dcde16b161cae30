package dev.sheaf.auth;

import static dev.sheaf.auth.Grant.Level.READ_ONLY;
import static dev.sheaf.auth.Grant.Level.READ_WRITE;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a request does, whichever API it came through. Each action has a name in both policy spellings, so that one
 * policy binds both APIs; an operation that only one API has keeps its name in the other spelling.
 */
public enum Action {
    LIST_BUCKETS("ListVectorBuckets", "ListVectorBuckets", Scope.ACCOUNT, null),
    CREATE_BUCKET("PutVectorBucket", "CreateVectorBucket", Scope.ACCOUNT, null),
    CLUSTER_STATUS("GetClusterStatus", "GetClusterStatus", Scope.ACCOUNT, null),
    GET_BUCKET("GetVectorBucket", "GetVectorBucket", Scope.BUCKET, READ_ONLY),
    DELETE_BUCKET("DeleteVectorBucket", "DeleteVectorBucket", Scope.BUCKET, null),
    PUT_POLICY("PutBucketPolicy", "PutVectorBucketPolicy", Scope.BUCKET, null),
    GET_POLICY("GetBucketPolicy", "GetVectorBucketPolicy", Scope.BUCKET, null),
    DELETE_POLICY("DeleteBucketPolicy", "DeleteVectorBucketPolicy", Scope.BUCKET, null),
    PUT_LOGGING("PutBucketLogging", "PutVectorBucketLogging", Scope.BUCKET, null),
    GET_LOGGING("GetBucketLogging", "GetVectorBucketLogging", Scope.BUCKET, null),
    DELETE_LOGGING("DeleteBucketLogging", "PutVectorBucketLogging", Scope.BUCKET, null),
    PUT_DEFAULT_INDEX_MODE("PutVectorBucketDefaultIndexMode", "PutVectorBucketDefaultIndexMode", Scope.BUCKET, null),
    LIST_INDEXES("ListVectorIndexes", "ListIndexes", Scope.BUCKET, READ_ONLY),
    CREATE_INDEX("PutVectorIndex", "CreateIndex", Scope.INDEX, READ_WRITE),
    GET_INDEX("GetVectorIndex", "GetIndex", Scope.INDEX, READ_ONLY),
    DELETE_INDEX("DeleteVectorIndex", "DeleteIndex", Scope.INDEX, READ_WRITE),
    UPDATE_INDEX_MODE("UpdateIndexMode", "UpdateIndexMode", Scope.INDEX, READ_WRITE),
    UPDATE_METADATA_CONFIGURATION(
            "UpdateMetadataConfiguration", "UpdateMetadataConfiguration", Scope.INDEX, READ_WRITE),
    PUT_VECTORS("PutVectors", "PutVectors", Scope.DATA, READ_WRITE),
    GET_VECTORS("GetVectors", "GetVectors", Scope.DATA, READ_ONLY),
    LIST_VECTORS("ListVectors", "ListVectors", Scope.DATA, READ_ONLY),
    DELETE_VECTORS("DeleteVectors", "DeleteVectors", Scope.DATA, READ_WRITE),
    QUERY_VECTORS("QueryVectors", "QueryVectors", Scope.DATA, READ_ONLY),
    COUNT_VECTORS("CountVectors", "CountVectors", Scope.DATA, READ_ONLY),
    UPDATE_VECTORS("UpdateVectors", "UpdateVectors", Scope.DATA, READ_WRITE),
    /** Needed as well by a query that has a filter or returns metadata. Only the IAM spelling sets it apart. */
    QUERY_CONTENT("QueryVectors", "GetVectors", Scope.DATA, READ_ONLY),
    /** Needed as well by a listing that has a filter or returns data or metadata. */
    LIST_CONTENT("ListVectors", "GetVectors", Scope.DATA, READ_ONLY),
    // Tags are on a bucket or on an index: the request says which.
    TAG_RESOURCE("TagResource", "TagResource", Scope.BUCKET, READ_WRITE),
    UNTAG_RESOURCE("UntagResource", "UntagResource", Scope.BUCKET, READ_WRITE),
    LIST_TAGS("ListTagsForResource", "ListTagsForResource", Scope.BUCKET, READ_ONLY);

    /** What an action works on. */
    public enum Scope {
        ACCOUNT,
        BUCKET,
        INDEX,
        DATA,
    }

    private final String ossName;
    private final String s3Name;
    private final Scope scope;
    private final Grant.@Nullable Level leastGrant;

    Action(String ossName, String s3Name, Scope scope, Grant.@Nullable Level leastGrant) {
        this.ossName = ossName;
        this.s3Name = s3Name;
        this.scope = scope;
        this.leastGrant = leastGrant;
    }

    public String ossName() {
        return ossName;
    }

    public String s3Name() {
        return s3Name;
    }

    public Scope scope() {
        return scope;
    }

    boolean isCoveredBy(Grant.Level level) {
        return leastGrant != null && (level == READ_WRITE || leastGrant == READ_ONLY);
    }

    /** The actions whose work this one does in part. A policy that withholds one of them withholds this one too. */
    Set<Action> standsInFor() {
        return switch (this) {
            case COUNT_VECTORS -> Set.of(LIST_VECTORS);
            case UPDATE_VECTORS -> Set.of(GET_VECTORS, PUT_VECTORS);
            default -> Set.of();
        };
    }

    boolean managesPolicy() {
        return this == PUT_POLICY || this == GET_POLICY || this == DELETE_POLICY;
    }
}
