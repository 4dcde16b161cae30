package dev.sheaf.api.oss;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;

import com.aliyun.sdk.service.oss2.credentials.StaticCredentialsProvider;
import com.aliyun.sdk.service.oss2.exceptions.ServiceException;
import com.aliyun.sdk.service.oss2.transport.apache5client.Apache5HttpClientBuilder;
import com.aliyun.sdk.service.oss2.vectors.OSSVectorsClient;
import com.aliyun.sdk.service.oss2.vectors.models.DeleteVectorBucketRequest;
import com.aliyun.sdk.service.oss2.vectors.models.DeleteVectorIndexRequest;
import com.aliyun.sdk.service.oss2.vectors.models.DeleteVectorsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.GetVectorBucketRequest;
import com.aliyun.sdk.service.oss2.vectors.models.GetVectorIndexRequest;
import com.aliyun.sdk.service.oss2.vectors.models.GetVectorsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.IndexSummary;
import com.aliyun.sdk.service.oss2.vectors.models.ListVectorBucketsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.ListVectorIndexesRequest;
import com.aliyun.sdk.service.oss2.vectors.models.ListVectorsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.PutVectorBucketRequest;
import com.aliyun.sdk.service.oss2.vectors.models.PutVectorIndexRequest;
import com.aliyun.sdk.service.oss2.vectors.models.PutVectorsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.QueryVectorsRequest;
import com.aliyun.sdk.service.oss2.vectors.models.QueryVectorsSummary;
import com.aliyun.sdk.service.oss2.vectors.models.VectorBucketSummary;
import com.aliyun.sdk.service.oss2.vectors.models.VectorsSummary;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import java.net.InetAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.hc.client5.http.SystemDefaultDnsResolver;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The official Java SDK against a real server, through all 13 of its operations. */
class OssJavaSdkTest {
    private static final String ARN = "acs:ossvector:ap-southeast-1:" + TestClient.ACCOUNT_ID + ":";

    private static TestServer server;
    private static OSSVectorsClient sdk;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data);
        sdk = client(TestClient.KEY_ID, TestClient.SECRET);
    }

    @AfterAll
    static void stop() throws Exception {
        sdk.close();
        server.close();
    }

    private static OSSVectorsClient client(String keyId, String secret) {
        // The SDK always puts the bucket in the host name.
        var everythingIsLoopback = new SystemDefaultDnsResolver() {
            @Override
            public InetAddress[] resolve(String host) {
                return new InetAddress[] {InetAddress.getLoopbackAddress()};
            }
        };
        return OSSVectorsClient.newBuilder()
                .endpoint("http://localhost:" + server.port())
                .region("ap-southeast-1")
                .accountId(TestClient.ACCOUNT_ID)
                .credentialsProvider(new StaticCredentialsProvider(keyId, secret))
                .httpClient(Apache5HttpClientBuilder.create()
                        .dnsResolver(everythingIsLoopback)
                        .build())
                .build();
    }

    @Test
    void managesBuckets() {
        Instant before = Instant.now().minusSeconds(1);
        var created = sdk.putVectorBucket(PutVectorBucketRequest.newBuilder()
                .bucket("shelf-a")
                .resourceGroupId("rg-1")
                .build());
        assertThat(created.requestId()).matches("[0-9A-F]{24}");
        createBucket("shelf-b");
        createBucket("shelf-c");
        assertError(() -> createBucket("shelf-a"), 409, "BucketAlreadyExists");

        var describe = GetVectorBucketRequest.newBuilder().bucket("shelf-a").build();
        var info = sdk.getVectorBucket(describe).bucketInfo();
        assertThat(info.name()).isEqualTo(ARN + "shelf-a");
        assertThat(info.location()).isEqualTo("oss-ap-southeast-1");
        assertThat(info.extranetEndpoint()).isEqualTo("localhost:" + server.port());
        assertThat(info.resourceGroupId()).isEqualTo("rg-1");
        assertThat(info.creationDate()).isBetween(before, Instant.now());

        var list = ListVectorBucketsRequest.newBuilder().prefix("shelf-").maxKeys(2L);
        var first = sdk.listVectorBuckets(list.build());
        assertThat(first.buckets()).map(VectorBucketSummary::name).containsExactly(ARN + "shelf-a", ARN + "shelf-b");
        assertThat(first.isTruncated()).isTrue();
        var second = sdk.listVectorBuckets(list.marker(first.nextMarker()).build());
        assertThat(second.buckets()).map(VectorBucketSummary::name).containsExactly(ARN + "shelf-c");
        assertThat(second.isTruncated()).isFalse();
        var inGroup = ListVectorBucketsRequest.newBuilder().resourceGroupId("rg-1");
        assertThat(sdk.listVectorBuckets(inGroup.build()).buckets()).hasSize(1);

        assertThat(deleteBucket("shelf-a")).isEqualTo(204);
        ServiceException missing = assertError(() -> sdk.getVectorBucket(describe), 404, "NoSuchBucket");
        assertThat(missing.errorMessage()).isEqualTo("The specified bucket does not exist.");
        assertThat(missing.ec()).isEqualTo("0015-00000101");
    }

    @Test
    void managesIndexes() {
        createBucket("indexes");
        List.of("a1", "a2", "B3").forEach(name -> createIndex("indexes", name));
        assertError(() -> createIndex("indexes", "a1"), 409, "VectorBucketIndexAlreadyExist");
        assertError(() -> createIndex("indexes", "a-1"), 400, "VectorIndexParameterInvalid");
        assertError(() -> deleteBucket("indexes"), 409, "VectorBucketNotEmpty");

        var describe = GetVectorIndexRequest.newBuilder()
                .bucket("indexes")
                .indexName("a1")
                .build();
        IndexSummary index = sdk.getVectorIndex(describe).index();
        assertThat(List.<Object>of(index.dimension(), index.distanceMetric(), index.dataType(), index.status()))
                .containsExactly(2, "euclidean", "float32", "enable");
        assertThat(index.vectorBucketName()).isEqualTo("indexes");
        assertThat(index.createTime()).matches("\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d\\.\\d{3}Z");
        assertThat(index.metadata()).containsEntry("nonFilterableMetadataKeys", List.of("text"));

        var list = ListVectorIndexesRequest.newBuilder()
                .bucket("indexes")
                .prefix("a")
                .maxResults(1L);
        var first = sdk.listVectorIndexes(list.build());
        var second = sdk.listVectorIndexes(list.nextToken(first.nextToken()).build());
        assertThat(first.indexes()).map(IndexSummary::indexName).containsExactly("a1");
        assertThat(second.indexes()).map(IndexSummary::indexName).containsExactly("a2");
        assertThat(second.nextToken()).isNull();

        var delete = DeleteVectorIndexRequest.newBuilder()
                .bucket("indexes")
                .indexName("a1")
                .build();
        assertThat(sdk.deleteVectorIndex(delete).statusCode()).isEqualTo(204);
        assertError(() -> sdk.getVectorIndex(describe), 404, "NoSuchVectorIndex");
    }

    @Test
    void storesAndSearchesVectors() {
        createBucket("vectors");
        createIndex("vectors", "points");
        // One at a time and back to back, which is past the default write cap.
        IntStream.range(0, 10).forEach(i -> put("k" + i, 3f * i, 4f * i, Map.of("n", i, "text", "文字 😀")));

        var get = GetVectorsRequest.newBuilder().bucket("vectors").indexName("points");
        get.keys(List.of("k1", "absent")).returnData(true).returnMetadata(true);
        assertThat(sdk.getVectors(get.build()).vectors())
                .map(VectorsSummary::key, VectorsSummary::data, VectorsSummary::metadata)
                .containsExactly(tuple("k1", Map.of("float32", List.of(3.0, 4.0)), Map.of("n", 1, "text", "文字 😀")));

        var query = QueryVectorsRequest.newBuilder().bucket("vectors").indexName("points");
        query.queryVector(Map.of("float32", List.of(0f, 0f))).topK(2).returnDistance(true);
        query.filter(Map.of("$and", List.of(Map.of("n", Map.of("$gte", 1)))));
        assertThat(sdk.queryVectors(query.build()).vectors())
                .map(QueryVectorsSummary::key, QueryVectorsSummary::distance, QueryVectorsSummary::metadata)
                .containsExactly(tuple("k1", 5f, null), tuple("k2", 10f, null));

        var list = ListVectorsRequest.newBuilder()
                .bucket("vectors")
                .indexName("points")
                .maxResults(5);
        var first = sdk.listVectors(list.build());
        var second = sdk.listVectors(list.nextToken(first.nextToken()).build());
        assertThat(first.vectors()).map(VectorsSummary::key).containsExactly("k0", "k1", "k2", "k3", "k4");
        assertThat(second.vectors()).map(VectorsSummary::key).containsExactly("k5", "k6", "k7", "k8", "k9");
        assertThat(second.nextToken()).isNull();

        var delete = DeleteVectorsRequest.newBuilder().bucket("vectors").indexName("points");
        assertThat(sdk.deleteVectors(delete.keys(List.of("k1", "absent")).build())
                        .statusCode())
                .isEqualTo(204);
        assertThat(sdk.queryVectors(query.build()).vectors())
                .map(QueryVectorsSummary::key)
                .containsExactly("k2", "k3");

        assertThat(assertError(() -> put("odd", Float.NaN, 1f, Map.of()), 400, "InvalidArgument")
                        .errorMessage())
                .contains("'odd'", "NaN");
    }

    @Test
    void getsTypedErrorsForBadCredentials() throws Exception {
        var list = ListVectorBucketsRequest.newBuilder().build();
        try (var wrongSecret = client(TestClient.KEY_ID, "wrong");
                var unknownKey = client("nobody", TestClient.SECRET)) {
            assertThat(assertError(() -> wrongSecret.listVectorBuckets(list), 403, "SignatureDoesNotMatch")
                            .ec())
                    .isEqualTo("0002-00000040");
            assertError(() -> unknownKey.listVectorBuckets(list), 403, "InvalidAccessKeyId");
        }
    }

    private static void createBucket(String name) {
        sdk.putVectorBucket(PutVectorBucketRequest.newBuilder().bucket(name).build());
    }

    private static int deleteBucket(String name) {
        return sdk.deleteVectorBucket(
                        DeleteVectorBucketRequest.newBuilder().bucket(name).build())
                .statusCode();
    }

    private static void createIndex(String bucket, String name) {
        sdk.putVectorIndex(PutVectorIndexRequest.newBuilder()
                .bucket(bucket)
                .indexName(name)
                .dataType("float32")
                .dimension(2)
                .distanceMetric("euclidean")
                .metadata(Map.of("nonFilterableMetadataKeys", List.of("text")))
                .build());
    }

    private static void put(String key, float x, float y, Map<String, Object> metadata) {
        sdk.putVectors(PutVectorsRequest.newBuilder()
                .bucket("vectors")
                .indexName("points")
                .vectors(List.of(Map.of("key", key, "data", Map.of("float32", List.of(x, y)), "metadata", metadata)))
                .build());
    }

    private static ServiceException assertError(ThrowingCallable call, int status, String code) {
        ServiceException error = ServiceException.asCause(catchThrowable(call));
        assertThat(error.errorCode()).isEqualTo(code);
        assertThat(error.statusCode()).isEqualTo(status);
        assertThat(error.requestId()).hasSize(24);
        return error;
    }
}
