package dev.sheaf.api.oss;

import static io.vertx.core.http.HttpMethod.DELETE;
import static io.vertx.core.http.HttpMethod.GET;
import static io.vertx.core.http.HttpMethod.POST;
import static io.vertx.core.http.HttpMethod.PUT;

import dev.sheaf.api.body.BodySchema;
import dev.sheaf.api.operations.Route;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.auth.Action;
import io.vertx.core.http.HttpMethod;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Every operation of the OSS API: its method, sub-resource, file in {@code schemas/oss}, permission and handler. */
public final class OssRoutes {
    static final List<OssRoute> TABLE = List.of(
            route(PUT, "", null, Action.CREATE_BUCKET, OssBuckets::create),
            route(GET, "bucketInfo", null, Action.GET_BUCKET, OssBuckets::get),
            route(GET, "", null, Action.LIST_BUCKETS, OssBuckets::list),
            route(DELETE, "", null, Action.DELETE_BUCKET, OssBuckets::delete),
            route(PUT, "policy", null, Action.PUT_POLICY, OssBucketSettings::putPolicy),
            route(GET, "policy", null, Action.GET_POLICY, OssBucketSettings::getPolicy),
            route(DELETE, "policy", null, Action.DELETE_POLICY, OssBucketSettings::deletePolicy),
            route(PUT, "logging", "PutBucketLogging", Action.PUT_LOGGING, OssBucketSettings::putLogging),
            route(GET, "logging", null, Action.GET_LOGGING, OssBucketSettings::getLogging),
            route(DELETE, "logging", null, Action.DELETE_LOGGING, OssBucketSettings::deleteLogging),
            route(POST, "putVectorIndex", "PutVectorIndex", Action.CREATE_INDEX, OssIndexes::create),
            route(POST, "getVectorIndex", "GetVectorIndex", Action.GET_INDEX, OssIndexes::get),
            route(POST, "listVectorIndexes", "ListVectorIndexes", Action.LIST_INDEXES, OssIndexes::list),
            route(POST, "deleteVectorIndex", "DeleteVectorIndex", Action.DELETE_INDEX, OssIndexes::delete),
            route(
                    POST,
                    "updateMetadataConfiguration",
                    "UpdateMetadataConfiguration",
                    Action.UPDATE_METADATA_CONFIGURATION,
                    OssIndexes::updateMetadataConfiguration),
            route(POST, "putVectors", "PutVectors", Action.PUT_VECTORS, OssVectors::put),
            route(POST, "getVectors", "GetVectors", Action.GET_VECTORS, OssVectors::get),
            route(POST, "listVectors", "ListVectors", Action.LIST_VECTORS, OssVectors::list),
            route(POST, "countVectors", "CountVectors", Action.COUNT_VECTORS, OssVectors::count),
            route(POST, "updateVectors", "UpdateVectors", Action.UPDATE_VECTORS, OssVectors::update),
            route(POST, "deleteVectors", "DeleteVectors", Action.DELETE_VECTORS, OssVectors::delete),
            route(POST, "queryVectors", "QueryVectors", Action.QUERY_VECTORS, OssVectors::query),
            route(GET, "clusterStatus", null, Action.CLUSTER_STATUS, OssCluster::status));

    private OssRoutes() {}

    public static List<Route> all() {
        return List.copyOf(TABLE);
    }

    private static OssRoute route(
            HttpMethod method,
            String subresource,
            @Nullable String schema,
            Action permission,
            Function<OssRequest, Task> handler) {
        return new OssRoute(
                method, subresource, schema == null ? null : BodySchema.load("oss", schema), permission, handler);
    }
}
