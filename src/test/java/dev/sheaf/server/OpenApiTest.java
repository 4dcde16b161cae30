package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.oss.OssRoutes;
import dev.sheaf.api.s3.S3Routes;
import io.vertx.core.json.JsonObject;
import io.vertx.core.json.pointer.JsonPointer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** src/test/first-steps also runs a validator on the description, and holds real replies against it. */
class OpenApiTest {
    @Test
    void everyDescribedOperationReachesTheRouteOfThatName(@TempDir Path folder) {
        try (var server = TestServer.start(folder)) {
            TestClient stranger = server.client().anonymous();
            String text = stranger.send("GET", OpenApiRoute.PATH, "").ok().body();
            var document = new JsonObject(text);
            var described = new ArrayList<String>();

            JsonObject paths = document.getJsonObject("paths");
            for (String path : paths.fieldNames()) {
                for (String method : paths.getJsonObject(path).fieldNames()) {
                    if (!method.equals("parameters") && !path.startsWith("/-/")) {
                        stranger.send(method.toUpperCase(Locale.ROOT), path.replaceAll("\\{\\w+}", "name"), "");
                        JsonObject operation = paths.getJsonObject(path).getJsonObject(method);
                        described.add("api=\"%s\",operation=\"%s\""
                                .formatted(
                                        operation.getJsonArray("tags").getString(0), operation.getString("summary")));
                    }
                }
            }

            assertThat(Set.copyOf(described))
                    .hasSize(OssRoutes.all().size() + S3Routes.all().size());
            // The metrics name the route that each request took.
            Await.until("every operation is counted under its name", () -> {
                String metrics = server.client().send("GET", "/-/metrics", "").body();
                return described.stream().allMatch(metrics::contains);
            });
            assertThat(Pattern.compile("\"\\$ref\":\"#?([^\"]+)\"")
                            .matcher(text)
                            .results())
                    .isNotEmpty()
                    .allSatisfy(reference -> assertThat(
                                    JsonPointer.from(reference.group(1)).queryJson(document))
                            .as(reference.group())
                            .isNotNull());
        }
    }
}
