package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.security.PercentEncoding;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the official clients cannot send, or do not look at. The client tests cover the rest. */
class S3DialectTest {
    private static final String ARN = "arn:aws:s3vectors:us-east-1:567890123456:bucket/docs";
    private static final String INDEX = "'vectorBucketName':'docs','indexName':'idx'";
    private static final String SHAPE = "'dataType':'float32','dimension':2,'distanceMetric':'cosine'";

    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "write-qps=0");
        server.client().createBucket("docs");
        server.client().createIndex("docs", "idx", 2, "euclidean");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            GetVectorBucket    | {                                                     | not valid JSON
            GetVectorBucket    | {}                                                    | either vectorBucketName or vectorBucketArn
            GetVectorBucket    | {'vectorBucketName':'docs','vectorBucketArn':'$ARN'}  | but not both
            GetVectorBucket    | {'vectorBucketArn':'arn:aws:s3:::docs'}               | is not a vector bucket's
            GetVectorBucket    | {'vectorBucketArn':'$ARN/index/idx'}                  | an index's ARN
            GetIndex           | {'indexName':'idx'}                                   | either indexArn or both
            GetIndex           | {'indexArn':'$ARN'}                                   | a bucket's ARN
            GetIndex           | {'indexArn':'$ARN/index/idx','vectorBucketName':'bbb'}| Send indexArn alone
            CreateVectorBucket | {'vectorBucketName':'Docs'}                           | lower-case
            CreateVectorBucket | {'vectorBucketName':'new\\n'}                         | 'new\\u000a'
            CreateVectorBucket | {$NEW,'encryptionConfiguration':{'sseType':'aws:kms'}}| does not encrypt
            CreateVectorBucket | {$NEW,'encryptionConfiguration':{'kmsKeyArn':'k'}}    | does not encrypt
            CreateVectorBucket | {$NEW,'tags':{'<b>':'1'}}                             | tag '<b>'
            CreateVectorBucket | {$NEW,'tags':{'a':'<b>'}}                             | tags.a
            CreateVectorBucket | {$NEW,'tags':{'a/ b~':1}}                             | must be a string
            CreateIndex        | {'vectorBucketName':'docs','indexName':'Big',$SHAPE}  | lower-case
            CreateIndex        | {'vectorBucketName':'docs','indexName':'new'}         | dataType is missing
            UpdateIndexMode    | {$INDEX,'indexMode':'CLASSIC'}                        | no CLASSIC mode
            ListVectorBuckets  | {'maxResults':501}                                    | from 1 to 500
            ListIndexes        | {'vectorBucketName':'docs','nextToken':'idx'}         | did not come from this server
            ListVectors        | {$INDEX,'segmentCount':2}                             | go together
            ListVectors        | {$INDEX,'segmentCount':2,'segmentIndex':2}            | segmentIndex
            ListVectors        | {$INDEX,'returnData':'yes'}                           | true or false
            DeleteVectors      | {$INDEX,'keys':['a','a']}                             | 'a'
            PutVectors         | {$INDEX,'vectors':[{$VECTOR,'metadata':{'a':[]}}]}    | 'k'
            QueryVectors       | {$INDEX,$QUERY,'topK':10001}                          | 10,000
            QueryVectors       | {$INDEX,$QUERY,'topK':1,'filter':{}}                  | no condition
            QueryVectors       | {$INDEX,$QUERY,'topK':1,'nextToken':'abc'}            | one page
            QueryVectors       | {$INDEX,$QUERY,'topK':1,'queryTexts':[{}]}            | metadataKey is missing
            PutVectorBucketPolicy | {'vectorBucketName':'docs','policy':'{}'}          | no Statement
            PutVectorBucketPolicy | {'vectorBucketName':'docs','policy':'\\ud800'}     | surrogate
            """)
    void badInputNamesItsCause(String operation, String body, String cause) {
        refused(call(operation, body), 400, "ValidationException", cause);
    }

    @Test
    void anIndexArnMayComeWithItsBucketsNameAndAnyRegion() {
        String arn = "arn:aws-cn:s3vectors:cn-north-1:000000000000:bucket/docs/index/idx";
        Response response = call("GetIndex", "{'vectorBucketName':'docs','indexArn':'" + arn + "'}");
        assertThat(response.ok().json().getJsonObject("index").getString("indexArn"))
                .isEqualTo(ARN + "/index/idx");
    }

    @Test
    void encryptionIsAcceptedButNeverClaimed() {
        String settings = "'encryptionConfiguration':{'sseType':'AES256'}";
        call("CreateVectorBucket", "{'vectorBucketName':'plain'," + settings + "}")
                .ok();
        call("CreateIndex", "{'vectorBucketName':'plain','indexName':'idx',$SHAPE," + settings + "}")
                .ok();
        assertThat(call("GetVectorBucket", "{'vectorBucketName':'plain'}").ok().body())
                .doesNotContain("ncryption");
        assertThat(call("GetIndex", "{'vectorBucketName':'plain','indexName':'idx'}")
                        .ok()
                        .body())
                .doesNotContain("ncryption");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            GetIndex           | {'indexArn':'$ARN/index/gone'}                | 404 | The specified index could not be found
            GetIndex           | {'vectorBucketName':'gone','indexName':'idx'} | 404 | The specified index could not be found
            ListIndexes        | {'vectorBucketName':'gone'}                   | 404 | The specified vector bucket could not be found
            DeleteVectorBucket | {'vectorBucketArn':'$ARN'}                    | 409 | The specified vector bucket is not empty
            CreateVectorBucket | {'vectorBucketName':'docs'}                   | 409 | A vector bucket with the specified name already exists
            CreateVectorBucket | {'vectorBucketName':'a_b'}                    | 400 | Invalid vector bucket name
            CreateVectorBucket | {'vectorBucketName':'ab'}                     | 400 | 1 validation error detected. Value with length 2 at '/vectorBucketName' failed to satisfy constraint: Member must have length between 3 and 63, inclusive
            CreateIndex        | {$INDEX,'dataType':'int8'}                    | 400 | 1 validation error detected. Value at '/dataType' failed to satisfy constraint: Member must satisfy enum value set: [float32]
            CreateIndex        | {$INDEX,'dimension':4097}                     | 400 | 1 validation error detected. Value at '/dimension' failed to satisfy constraint: Member must be between 1 and 4096, inclusive
            CreateIndex        | {$INDEX,'distanceMetric':'dot'}               | 400 | 1 validation error detected. Value at '/distanceMetric' failed to satisfy constraint: Member must satisfy enum value set: [euclidean, cosine]
            PutVectors         | {$INDEX,'vectors':[{'key':'k','data':{'float32':[1]}}]} | 400 | Invalid record for key 'k': vector must have length 2, but has length 1
            QueryVectors       | {$INDEX,'topK':1,'queryVector':{'float32':[1]}} | 400 | Query vector contains invalid values or is invalid for this index
            """)
    void anErrorStartsWithTheServicesWordsAndGoesOnToARemedy(String operation, String body, int status, String words) {
        Response response = call(operation, body);
        assertThat(response.status()).isEqualTo(status);
        assertThat(response.json().getString("message")).startsWith(words).hasSizeGreaterThan(words.length() + 20);
    }

    @Test
    void anOperationTakesOneMethod() {
        refused(server.client().send("GET", "/GetIndex", ""), 404, "UnknownOperationException", "POST");
    }

    @Test
    void aResourceHoldsFiftyTags() {
        String path = "/tags/" + PercentEncoding.encode(ARN + "/index/idx");
        String fifty =
                IntStream.range(0, 50).mapToObj(i -> "\"t" + i + "\":\"\"").collect(Collectors.joining(","));
        server.client().send("POST", path, "{\"tags\":{" + fifty + "}}").ok();
        refused(
                server.client().send("POST", path, "{\"tags\":{\"t0\":\"x\",\"more\":\"\"}}"),
                400,
                "ValidationException",
                "more than 50");
        assertThat(server.client()
                        .send("GET", path, "")
                        .json()
                        .getJsonObject("tags")
                        .getMap())
                .hasSize(50)
                .containsEntry("t0", "");
    }

    @Test
    void anOssBucketMayBeCalledTagsAndCarryThem() {
        server.client()
                .send("PUT", "/tags/", "", "x-oss-bucket-tagging", "team=a%20b&empty")
                .ok();
        server.client().call("tags", "listVectorIndexes", "{}").ok();
        Response tags = server.client().send("GET", "/tags/" + PercentEncoding.encode(ARN.replace("docs", "tags")), "");
        assertThat(tags.json().getJsonObject("tags").getMap()).isEqualTo(Map.of("team", "a b", "empty", ""));
    }

    @Test
    void aBodyMayHaveTwentyMebibytesButAStrangersMayNot() {
        String full = "{}" + " ".repeat((20 << 20) - 2);
        call("ListVectorBuckets", full).ok();
        refused(call("ListVectorBuckets", full + " "), 400, "ValidationException", "20,971,520");
        Response anonymous = server.client().anonymous().send("POST", "/PutVectors", " ".repeat(200_000));
        refused(anonymous, 403, "AccessDeniedException", "131,072");
        refused(server.client().anonymous().send("POST", "/PutVectors", "{}"), 403, "AccessDeniedException", "Sign it");
    }

    @Test
    void bothApisDrawOnOneWriteCap(@TempDir Path data) {
        try (var capped = TestServer.start(data, "write-qps=1", "write-wait=0s")) {
            TestClient client = capped.client();
            client.createBucket("docs");
            // A slow pair may straddle two seconds. With a permit for each API, no pair would ever be refused.
            for (int attempt = 0; attempt < 50; attempt++) {
                client.createIndex("docs", "idx" + attempt, 2, "euclidean");
                String put = expand("{$INDEX,'vectors':[{$VECTOR}]}").replace("idx", "idx" + attempt);
                client.call("docs", "putVectors", put).ok();
                Response second = client.send("POST", "/PutVectors", put);
                if (second.status() != 200) {
                    refused(second, 429, "TooManyRequestsException", "second");
                    return;
                }
            }
            throw new AssertionError("The S3 put was never refused.");
        }
    }

    @Test
    void aStatedHashBindsTheBody() {
        SignedRequest signed = signed("{}");
        listBuckets(withHash(signed, SignedRequest.sha256("{}")), "{}").ok();
        refused(
                listBuckets(withHash(signed, SignedRequest.sha256("{}")), "{ }"),
                403,
                "InvalidSignatureException",
                "changed");
        refused(
                listBuckets(withHash(signed, SignedRequest.sha256("{ }")), "{ }"),
                403,
                "InvalidSignatureException",
                "secret");
        refused(
                listBuckets(withHash(signed, "UNSIGNED-PAYLOAD"), "{}"),
                403,
                "IncompleteSignatureException",
                "unsigned");
    }

    @Test
    void noDamagedAuthorizationHeaderPassesOrFaults() {
        SignedRequest signed = signed("{}");
        assertThat(listBuckets(signed, "{}").ok().body()).contains("arn:aws:s3vectors:eu-west-1:");
        var random = new Random(1);
        for (int at = 0; at < signed.authorization().length(); at++) {
            var header = new StringBuilder(signed.authorization());
            char replacement = "/;=%9z".charAt(random.nextInt(6));
            if (header.charAt(at) != replacement) {
                header.setCharAt(at, replacement);
                Response response = listBuckets(new SignedRequest(header.toString(), signed.headers()), "{}");
                assertThat(response.status()).as("%s", header).isEqualTo(403);
            }
        }
    }

    private static SignedRequest signed(String body) {
        URI url = server.endpoint().resolve("/ListVectorBuckets");
        return SignedRequest.s3("POST", url, body, TestClient.KEY_ID, TestClient.SECRET, Instant.now());
    }

    private static SignedRequest withHash(SignedRequest signed, String hash) {
        var headers = new HashMap<>(signed.headers());
        headers.put("x-amz-content-sha256", hash);
        return new SignedRequest(signed.authorization(), headers);
    }

    private static Response listBuckets(SignedRequest signed, String body) {
        return signed.send(server.endpoint(), "POST", "/ListVectorBuckets", body);
    }

    private static Response call(String operation, String body) {
        return server.client().send("POST", "/" + operation, expand(body));
    }

    private static String expand(String body) {
        return body.replace("$ARN", ARN)
                .replace("$INDEX", INDEX)
                .replace("$SHAPE", SHAPE)
                .replace("$NEW", "'vectorBucketName':'new'")
                .replace("$VECTOR", "'key':'k','data':{'float32':[1,2]}")
                .replace("$QUERY", "'queryVector':{'float32':[1,2]}")
                .replace('\'', '"');
    }

    private static void refused(Response response, int status, String name, String words) {
        assertThat(response.status()).as(response.body()).isEqualTo(status);
        assertThat(response.header("x-amzn-errortype")).isEqualTo(name);
        assertThat(response.header("x-amzn-requestid")).isNotEmpty();
        assertThat(response.json().getString("message")).contains(words);
    }
}
