package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.operations.Route;
import dev.sheaf.api.oss.OssRoutes;
import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Grant;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.auth.Secret;
import dev.sheaf.catalog.Bucket;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every operation of both APIs against every kind of caller that must be turned away. */
class AccessMatrixTest {
    /** API, operation, least grant, method, target, body; in an order in which the owner can run them all. */
    private static final String TABLE = """
            oss PutVectorBucket     owner PUT    /$B/
            oss ListVectorBuckets   read  GET    /
            oss GetClusterStatus    owner GET    /?clusterStatus
            oss GetVectorBucket     read  GET    /$B/?bucketInfo
            oss PutBucketPolicy     owner PUT    /$B/?policy            $POLICY
            oss GetBucketPolicy     owner GET    /$B/?policy
            oss DeleteBucketPolicy  owner DELETE /$B/?policy
            oss PutBucketLogging    owner PUT    /$B/?logging           {'BucketLoggingStatus':{'LoggingEnabled':{'TargetBucket':'logs'}}}
            oss GetBucketLogging    owner GET    /$B/?logging
            oss DeleteBucketLogging owner DELETE /$B/?logging
            oss PutVectorIndex      write POST   /$B/?putVectorIndex    {'indexName':'idx',$SHAPE}
            oss GetVectorIndex      read  POST   /$B/?getVectorIndex    {'indexName':'idx'}
            oss ListVectorIndexes   read  POST   /$B/?listVectorIndexes {}
            oss UpdateMetadataConfiguration write POST /$B/?updateMetadataConfiguration {'indexName':'idx','add':{}}
            oss PutVectors          write POST   /$B/?putVectors        {'indexName':'idx',$VECTORS}
            oss GetVectors          read  POST   /$B/?getVectors        {'indexName':'idx','keys':['k']}
            oss ListVectors         read  POST   /$B/?listVectors       {'indexName':'idx'}
            oss QueryVectors        read  POST   /$B/?queryVectors      {'indexName':'idx',$QUERY}
            oss CountVectors        read  POST   /$B/?countVectors      {'indexName':'idx','prefix':'k','filter':{'a':1}}
            oss UpdateVectors       write POST   /$B/?updateVectors     {'indexName':'idx','vectors':[{'key':'k','metadata':{'a':1}}]}
            oss DeleteVectors       write POST   /$B/?deleteVectors     {'indexName':'idx','prefix':'k','filter':{'a':{'$ne':2}}}
            oss DeleteVectors       write POST   /$B/?deleteVectors     {'indexName':'idx','keys':['k']}
            oss DeleteVectorIndex   write POST   /$B/?deleteVectorIndex {'indexName':'idx'}
            oss DeleteVectorBucket  owner DELETE /$B/
            s3  CreateVectorBucket              owner POST   /$OP {$BUCKET}
            s3  ListVectorBuckets               read  POST   /$OP {}
            s3  GetVectorBucket                 read  POST   /$OP {$BUCKET}
            s3  PutVectorBucketPolicy           owner POST   /$OP {$BUCKET,'policy':'$ESCAPED_POLICY'}
            s3  GetVectorBucketPolicy           owner POST   /$OP {$BUCKET}
            s3  DeleteVectorBucketPolicy        owner POST   /$OP {$BUCKET}
            s3  PutVectorBucketLogging          owner POST   /$OP {$BUCKET,'vectorBucketLoggingStatus':{}}
            s3  GetVectorBucketLogging          owner POST   /$OP {$BUCKET}
            s3  PutVectorBucketDefaultIndexMode owner POST   /$OP {$BUCKET,'defaultIndexMode':'ENHANCED'}
            s3  CreateIndex                     write POST   /$OP {$INDEX,$SHAPE}
            s3  GetIndex                        read  POST   /$OP {$INDEX}
            s3  ListIndexes                     read  POST   /$OP {$BUCKET}
            s3  UpdateIndexMode                 write POST   /$OP {$INDEX,'indexMode':'ENHANCED'}
            s3  UpdateMetadataConfiguration     write POST   /$OP {$INDEX,'add':{}}
            s3  PutVectors                      write POST   /$OP {$INDEX,$VECTORS}
            s3  GetVectors                      read  POST   /$OP {$INDEX,'keys':['k']}
            s3  ListVectors                     read  POST   /$OP {$INDEX}
            s3  QueryVectors                    read  POST   /$OP {$INDEX,$QUERY}
            s3  TagResource                     write POST   /tags/$ARN {'tags':{'team':'other'}}
            s3  ListTagsForResource             read  GET    /tags/$ARN%2Findex%2Fidx
            s3  UntagResource                   write DELETE /tags/$ARN?tagKeys=team
            s3  DeleteVectors                   write POST   /$OP {$INDEX,'keys':['k']}
            s3  DeleteIndex                     write POST   /$OP {$INDEX}
            s3  DeleteVectorBucket              owner POST   /$OP {$BUCKET}
            """;

    private static final String POLICY =
            "{'Statement':{'Effect':'Allow','Principal':'nobody','Action':'*','Resource':'*'}}";
    private static final String GUARDED = "guarded";

    record Operation(String api, String name, String leastGrant, String method, String target, String body) {
        boolean isOss() {
            return api.equals("oss");
        }

        boolean listsBuckets() {
            return name.equals("ListVectorBuckets");
        }

        String expand(String text, String bucket) {
            return text.replace("$INDEX", "$BUCKET,'indexName':'idx'")
                    .replace("$BUCKET", "'vectorBucketName':'$B'")
                    .replace("$ARN", "arn%3Aaws%3As3vectors%3Aeu-west-1%3A567890123456%3Abucket%2F$B")
                    .replace("$SHAPE", "'dataType':'float32','dimension':2,'distanceMetric':'cosine'")
                    .replace("$VECTORS", "'vectors':[{'key':'k','data':{'float32':[9,9]}}]")
                    .replace("$QUERY", "'topK':1,'queryVector':{'float32':[1,2]}")
                    .replace("$ESCAPED_POLICY", POLICY.replace("'", "\\'"))
                    .replace("$POLICY", POLICY)
                    .replace("$OP", name)
                    .replace("$B", bucket)
                    .replace('\'', '"');
        }

        @Override
        public String toString() {
            return api + " " + name;
        }
    }

    enum Intruder {
        NO_CREDENTIALS(403, "AccessDenied", "AccessDeniedException"),
        WRONG_SECRET(403, "SignatureDoesNotMatch", "InvalidSignatureException"),
        REVOKED_KEY(403, "InvalidAccessKeyId", "UnrecognizedClientException"),
        STALE_DATE(403, "RequestTimeTooSkewed", "InvalidSignatureException"),
        CHANGED_BODY(400, "InvalidDigest", "InvalidSignatureException"),
        KEY_WITHOUT_GRANTS(403, "AccessDenied", "AccessDeniedException"),
        READ_ONLY_KEY(403, "AccessDenied", "AccessDeniedException"),
        KEY_FOR_ANOTHER_BUCKET(403, "AccessDenied", "AccessDeniedException");

        final int ossStatus;
        final String ossCode;
        final String s3Code;

        Intruder(int ossStatus, String ossCode, String s3Code) {
            this.ossStatus = ossStatus;
            this.ossCode = ossCode;
            this.s3Code = s3Code;
        }
    }

    @TempDir
    static Path data;

    private static TestServer server;
    private static AccessKey owner;
    private static AccessKey revoked;
    private static AccessKey ungranted;
    private static AccessKey reader;
    private static AccessKey neighbour;
    private static AccessKey writer;
    private static String untouched;

    @BeforeAll
    static void start() {
        server = TestServer.start(data, "write-qps=0");
        owner = server.keys().owner().key();
        for (String bucket : List.of(GUARDED, "other", "denied", "written")) {
            server.client().createBucket(bucket);
        }
        for (String bucket : List.of(GUARDED, "denied")) {
            server.client().createIndex(bucket, "idx", 2, "cosine");
            server.client()
                    .call(bucket, "putVectors", "{'indexName':'idx','vectors':[{'key':'k','data':{'float32':[1,2]}}]}")
                    .ok();
        }
        server.catalog()
                .bucket(GUARDED)
                .updateAttributes(attributes -> attributes.putAll(Map.of(
                        "tag.team", "a", "logging.targetBucket", "audit", "policy", POLICY.replace('\'', '"') + " ")));
        var keys = new KeyFolder(data);
        revoked = keys.create("", List.of(grant(GUARDED, Grant.Level.READ_WRITE)));
        ungranted = keys.create("", List.of());
        reader = keys.create("", List.of(grant(GUARDED, Grant.Level.READ_ONLY)));
        neighbour = keys.create("", List.of(grant("other", Grant.Level.READ_WRITE)));
        writer = keys.create(
                "", List.of(grant("denied", Grant.Level.READ_WRITE), grant("written", Grant.Level.READ_WRITE)));
        // Used once, so that a signing key cached for it would show.
        send(operations().skip(1).findFirst().orElseThrow(), GUARDED, revoked).ok();
        keys.revoke(revoked.id());
        untouched = state();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    static Stream<Operation> operations() {
        return TABLE.lines()
                .map(line -> (line + " ").split(" +", 6))
                .map(cells -> new Operation(cells[0], cells[1], cells[2], cells[3], cells[4], cells[5].strip()));
    }

    static Stream<Arguments> matrix() {
        return operations()
                .flatMap(each -> Arrays.stream(Intruder.values()).map(intruder -> Arguments.of(each, intruder)));
    }

    @Test
    void theTableHasEveryOperation() throws IOException {
        assertThat(operations().filter(Operation::isOss).map(Operation::name).distinct())
                .containsExactlyInAnyOrderElementsOf(
                        OssRoutes.all().stream().map(Route::operation).toList());
        try (Stream<Path> schemas = Files.list(Path.of("schemas/s3"))) {
            assertThat(schemas.map(file -> file.getFileName().toString()).filter(name -> !name.equals("common.json")))
                    .containsExactlyInAnyOrderElementsOf(operations()
                            .filter(each -> !each.isOss())
                            .map(each -> each.name() + ".json")
                            .toList());
        }
    }

    /** So the refusals below come from the callers, not from the requests. */
    @Test
    void theOwnerMayRunThemAll() {
        operations().forEach(operation -> {
            Response response = send(operation, "owned", owner);
            if (operation.name().equals("GetClusterStatus")) {
                response.refused(400, "InvalidRequest", "not a node");
            } else {
                response.ok();
            }
        });
    }

    @Test
    void aReadWriteKeyMayRunAllButTheOwners() {
        operations().forEach(operation -> {
            Response response = send(operation, "written", writer);
            if (operation.leastGrant().equals("owner")) {
                refused(operation, response, Intruder.READ_ONLY_KEY);
            } else {
                response.ok();
            }
        });
    }

    @ParameterizedTest(name = "{0}, {1}")
    @MethodSource("matrix")
    void anIntruderIsRefusedAndChangesNothing(Operation operation, Intruder intruder) {
        Instant now = Instant.now();
        var impostor = new AccessKey(owner.id(), new Secret("guess"), true, "", now, List.of());
        Response response = switch (intruder) {
            case NO_CREDENTIALS -> send(operation, GUARDED, null);
            case WRONG_SECRET -> send(operation, GUARDED, impostor);
            case REVOKED_KEY -> send(operation, GUARDED, revoked);
            case STALE_DATE -> send(operation, GUARDED, owner, now.minus(Duration.ofMinutes(16)), "");
            case CHANGED_BODY -> send(operation, GUARDED, owner, now, " ");
            case KEY_WITHOUT_GRANTS -> send(operation, GUARDED, ungranted);
            case READ_ONLY_KEY -> send(operation, GUARDED, reader);
            case KEY_FOR_ANOTHER_BUCKET -> send(operation, GUARDED, neighbour);
        };
        if (intruder == Intruder.READ_ONLY_KEY && operation.leastGrant().equals("read")) {
            response.ok();
        } else if (intruder == Intruder.KEY_FOR_ANOTHER_BUCKET && operation.listsBuckets()) {
            assertThat(response.ok().body()).contains("other").doesNotContain(GUARDED);
        } else {
            refused(operation, response, intruder);
        }
        assertThat(response.body()).doesNotContain(owner.secret().reveal());
        assertThat(state()).isEqualTo(untouched);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("operations")
    void anExplicitDenyBeatsAGrantAnAllowAndTheOwner(Operation operation) {
        // A policy cannot bind what has no bucket yet, but it can hide its own bucket from a listing.
        String action = (operation.isOss() ? "oss:" : "s3vectors:")
                + (operation.listsBuckets() ? "GetVectorBucket" : operation.name());
        putPolicy("{'Effect':'Allow','Principal':'*','Action':'*','Resource':'*'},"
                + "{'Effect':'Deny','Principal':'*','Action':'" + action + "','Resource':'*'}");
        if (operation.listsBuckets()) {
            assertThat(send(operation, "denied", writer).ok().body())
                    .contains("written")
                    .doesNotContain("denied");
            return;
        }
        refused(operation, send(operation, "denied", writer), Intruder.READ_ONLY_KEY);
        if (!operation.name().matches(".*Policy|(Put|Create)VectorBucket|GetClusterStatus")) {
            Response toOwner = send(operation, "denied", owner);
            refused(operation, toOwner, Intruder.READ_ONLY_KEY);
            assertThat(toOwner.body()).contains("policy denies");
        }
    }

    @ParameterizedTest
    @CsvSource({"s3vectors:QueryVectors, 403", "oss:QueryVectors, 200"})
    void anAnonymousAllowMeansTheSameThroughBothApis(String action, int statusWithMetadata) {
        putPolicy("{'Effect':'Allow','Principal':'*','Action':'" + action + "','Resource':'*',"
                + "'Condition':{'IpAddress':{'aws:SourceIp':'127.0.0.0/8'}}}");
        operations().forEach(operation -> {
            boolean isQuery = operation.name().equals("QueryVectors");
            assertThat(send(operation, "denied", null).status())
                    .as("%s", operation)
                    .isEqualTo(isQuery ? 200 : 403);
            if (isQuery) {
                String body = operation.body().replace("$QUERY", "$QUERY,'returnMetadata':true");
                var revealing = new Operation(operation.api(), operation.name(), "", "POST", operation.target(), body);
                assertThat(send(revealing, "denied", null).status()).isEqualTo(statusWithMetadata);
            }
        });
    }

    private static void putPolicy(String statements) {
        server.client()
                .send("PUT", "/denied/?policy", ("{'Statement':[" + statements + "]}").replace('\'', '"'))
                .ok();
    }

    private static void refused(Operation operation, Response response, Intruder intruder) {
        if (operation.isOss()) {
            response.refused(intruder.ossStatus, intruder.ossCode);
        } else {
            assertThat(response.status()).as(response.body()).isEqualTo(403);
            assertThat(response.header("x-amzn-errortype")).isEqualTo(intruder.s3Code);
        }
    }

    private static Response send(Operation operation, String bucket, AccessKey key) {
        return send(operation, bucket, key, Instant.now(), "");
    }

    private static Response send(Operation operation, String bucket, AccessKey key, Instant at, String addedToBody) {
        String method = operation.method();
        String target = operation.expand(operation.target(), bucket);
        String body = operation.expand(operation.body(), bucket);
        SignedRequest signed = SignedRequest.ANONYMOUS;
        if (key != null) {
            String secret = key.secret().reveal();
            signed = operation.isOss()
                    ? SignedRequest.oss(method, target, body, key.id(), secret, at)
                    : SignedRequest.s3(method, URI.create(server.endpoint() + target), body, key.id(), secret, at);
        }
        return signed.send(server.endpoint(), method, target, body + addedToBody);
    }

    private static String state() {
        Bucket bucket = server.catalog().bucket(GUARDED);
        TestClient client = server.client();
        return bucket.attributes()
                + bucket.index("idx").id()
                + client.call(GUARDED, "listVectors", "{'indexName':'idx','returnData':true,'returnMetadata':true}")
                        .ok()
                        .body();
    }

    private static Grant grant(String bucket, Grant.Level level) {
        return new Grant(bucket, server.catalog().bucket(bucket).createdAt(), level);
    }
}
