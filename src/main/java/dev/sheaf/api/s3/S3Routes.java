package dev.sheaf.api.s3;

import static io.vertx.core.http.HttpMethod.DELETE;
import static io.vertx.core.http.HttpMethod.GET;
import static io.vertx.core.http.HttpMethod.POST;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.api.operations.Route;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.List;
import java.util.function.Function;

/**
 * Every operation of the S3 Vectors API: its name, permission and handler. The name is also that of its file in {@code
 * schemas/s3}, and its request is {@code POST /<name>}, except for the three at {@code /tags/{resourceArn}}.
 */
public final class S3Routes {
    static final List<S3Route> TABLE = List.of(
            post("CreateVectorBucket", Action.CREATE_BUCKET, S3Buckets::create),
            post("GetVectorBucket", Action.GET_BUCKET, S3Buckets::get),
            post("ListVectorBuckets", Action.LIST_BUCKETS, S3Buckets::list),
            post("DeleteVectorBucket", Action.DELETE_BUCKET, S3Buckets::delete),
            post("PutVectorBucketDefaultIndexMode", Action.PUT_DEFAULT_INDEX_MODE, S3Buckets::putDefaultIndexMode),
            post("PutVectorBucketPolicy", Action.PUT_POLICY, S3Buckets::putPolicy),
            post("GetVectorBucketPolicy", Action.GET_POLICY, S3Buckets::getPolicy),
            post("DeleteVectorBucketPolicy", Action.DELETE_POLICY, S3Buckets::deletePolicy),
            post("PutVectorBucketLogging", Action.PUT_LOGGING, S3Buckets::putLogging),
            post("GetVectorBucketLogging", Action.GET_LOGGING, S3Buckets::getLogging),
            post("CreateIndex", Action.CREATE_INDEX, S3Indexes::create),
            post("GetIndex", Action.GET_INDEX, S3Indexes::get),
            post("ListIndexes", Action.LIST_INDEXES, S3Indexes::list),
            post("DeleteIndex", Action.DELETE_INDEX, S3Indexes::delete),
            post("UpdateIndexMode", Action.UPDATE_INDEX_MODE, S3Indexes::updateMode),
            post(
                    "UpdateMetadataConfiguration",
                    Action.UPDATE_METADATA_CONFIGURATION,
                    S3Indexes::updateMetadataConfiguration),
            post("PutVectors", Action.PUT_VECTORS, S3Vectors::put),
            post("GetVectors", Action.GET_VECTORS, S3Vectors::get),
            post("ListVectors", Action.LIST_VECTORS, S3Vectors::list),
            post("DeleteVectors", Action.DELETE_VECTORS, S3Vectors::delete),
            post("QueryVectors", Action.QUERY_VECTORS, S3Vectors::query),
            tags(POST, "TagResource", Action.TAG_RESOURCE, S3Tags::tag),
            tags(DELETE, "UntagResource", Action.UNTAG_RESOURCE, S3Tags::untag),
            tags(GET, "ListTagsForResource", Action.LIST_TAGS, S3Tags::list));

    private S3Routes() {}

    public static List<Route> all() {
        return List.copyOf(TABLE);
    }

    private static S3Route post(String name, Action permission, Function<S3Request, Task> handler) {
        return new S3Route(POST, "/" + name, BodySchema.load("s3", name), permission, handler);
    }

    private static S3Route tags(HttpMethod method, String name, Action permission, Function<S3Request, Task> handler) {
        return new S3Route(method, S3Route.TAGS, BodySchema.load("s3", name), permission, handler);
    }
}
