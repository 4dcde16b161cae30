package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Counts, updates and deletes by filter let a key with no grant learn and change only what the policy allows. */
class ManagementAccessTest {
    @TempDir
    static Path data;

    private static TestServer server;
    private static AccessKey ungranted;

    @BeforeAll
    static void start() {
        server = TestServer.start(data, "write-qps=0");
        ungranted = new KeyFolder(data).create("", List.of());
        TestClient owner = server.client();
        owner.createBucket("bucket");
        owner.createIndex("bucket", "idx", 2, "cosine");
        owner.call("bucket", "putVectors", "{'indexName':'idx','vectors':[{'key':'k','data':{'float32':[1,2]}}]}")
                .ok();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    /** The statements are those of the bucket's policy. */
    @ParameterizedTest(name = "{0}: {1} {2}")
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Allow oss:CountVectors                                       | countVectors  | 'prefix':''          | 200
            Allow oss:CountVectors                                       | countVectors  | 'prefix':'k'         | 403
            Allow oss:CountVectors oss:ListVectors                       | countVectors  | 'prefix':'k'         | 200
            Allow oss:CountVectors s3vectors:ListVectors                 | countVectors  | $FILTER              | 403
            Allow oss:CountVectors oss:GetVectors                        | countVectors  | $FILTER              | 403
            Allow oss:CountVectors oss:GetVectors                        | countVectors  | $FILTER,'keys':[]    | 403
            Allow oss:CountVectors oss:ListVectors oss:GetVectors        | countVectors  | $FILTER              | 200
            Allow oss:ListVectors oss:GetVectors oss:QueryVectors        | countVectors  | 'prefix':''          | 403
            Allow *; Deny oss:ListVectors                                | countVectors  | 'prefix':''          | 403
            Allow *; Deny s3vectors:GetVectors                           | countVectors  | $FILTER              | 403
            Allow oss:DeleteVectors                                      | deleteVectors | 'keys':['x']         | 204
            Allow oss:DeleteVectors                                      | deleteVectors | 'prefix':'x'         | 403
            Allow oss:DeleteVectors                                      | deleteVectors | 'keys':['k'],$FILTER | 403
            Allow oss:DeleteVectors oss:GetVectors                       | deleteVectors | 'keys':['k'],$FILTER | 204
            Allow oss:DeleteVectors oss:GetVectors                       | deleteVectors | $FILTER              | 403
            Allow oss:DeleteVectors oss:ListVectors                      | deleteVectors | 'prefix':'x'         | 204
            Allow oss:DeleteVectors oss:ListVectors                      | deleteVectors | $FILTER              | 403
            Allow oss:DeleteVectors oss:ListVectors oss:GetVectors       | deleteVectors | $FILTER              | 204
            Allow *; Deny oss:GetVectors                                 | deleteVectors | $FILTER              | 403
            Allow oss:UpdateVectors                                      | updateVectors | $PATCH               | 200
            Allow oss:PutVectors oss:GetVectors                          | updateVectors | $PATCH               | 403
            Allow *; Deny oss:PutVectors                                 | updateVectors | $PATCH               | 403
            Allow *; Deny s3vectors:GetVectors                           | updateVectors | $PATCH               | 403
            AllowAllBut oss:PutVectors                                   | updateVectors | $PATCH               | 403
            AllowAllBut oss:DeleteVectors                                | updateVectors | $PATCH               | 200
            Allow *; DenyAllBut oss:UpdateVectors                        | updateVectors | $PATCH               | 200
            """)
    void anAdditionSideStepsNoPolicy(String statements, String operation, String fields, int status) {
        putStatements(statements);
        String body = fields.replace("$FILTER", "'filter':{'a':7}")
                .replace("$PATCH", "'vectors':[{'key':'k','metadata':{'b':1}}]");
        Response response = callUngranted(operation, body);
        assertThat(response.status()).as(response.body()).isEqualTo(status);
    }

    @Test
    void aFilterOnAnS3DeleteNeedsTheRightToReadToo() {
        putStatements("Allow s3vectors:DeleteVectors");
        String body =
                "{'vectorBucketName':'bucket','indexName':'idx','keys':['k'],'filter':{'a':7}}".replace('\'', '"');
        Response response = SignedRequest.s3(
                        "POST",
                        URI.create(server.endpoint() + "/DeleteVectors"),
                        body,
                        ungranted.id(),
                        ungranted.secret().reveal(),
                        Instant.now())
                .send(server.endpoint(), "POST", "/DeleteVectors", body);
        assertThat(response.status()).isEqualTo(403);
        assertThat(response.body()).contains("may not call GetVectors");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void onlyAReaderIsToldWhatWasStored(boolean reads) {
        putStatements("Allow oss:PutVectors oss:UpdateVectors oss:DeleteVectors" + (reads ? " oss:GetVectors" : ""));
        String ten = IntStream.range(0, 10).mapToObj(i -> "'f" + i + "':1").collect(Collectors.joining(","));
        callUngranted("putVectors", "'vectors':[{'key':'full','data':{'float32':[1,2]},'metadata':{" + ten + "}}]")
                .ok();
        Response update = callUngranted("updateVectors", "'vectors':[{'key':'full','metadata':{'more':1}}]")
                .refused(400, "InvalidArgument", "limit");
        assertThat(update.message().contains("11 fields")).isEqualTo(reads);
        assertThat(callUngranted("deleteVectors", "'keys':['full']").ok().header("x-sheaf-deleted-count"))
                .isEqualTo(reads ? "1" : null);
    }

    private static Response callUngranted(String operation, String fields) {
        return server.client()
                .as(ungranted.id(), ungranted.secret().reveal())
                .call("bucket", operation, "{'indexName':'idx'," + fields + "}");
    }

    /** Each is an effect and its actions. "AllBut" stands for NotAction. */
    private static void putStatements(String statements) {
        String json = Arrays.stream(statements.split("; "))
                .map(statement -> statement.split(" ", 2))
                .map(words -> "{'Effect':'%s','Principal':'*','%s':['%s'],'Resource':'*'}"
                        .formatted(
                                words[0].replace("AllBut", ""),
                                words[0].endsWith("AllBut") ? "NotAction" : "Action",
                                words[1].replace(" ", "','")))
                .collect(Collectors.joining(","));
        server.client()
                .send("PUT", "/bucket/?policy", ("{'Statement':[" + json + "]}").replace('\'', '"'))
                .ok();
    }
}
