package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.api.operations.Route;
import dev.sheaf.api.oss.OssRoutes;
import dev.sheaf.api.s3.S3Routes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoutesTest {
    @ParameterizedTest
    @ValueSource(strings = {"oss", "s3"})
    void everySchemaBelongsToTheOperationOfItsName(String api) throws IOException {
        List<Route> routes = api.equals("oss") ? OssRoutes.all() : S3Routes.all();
        assertThat(routes)
                .extracting(route -> route.method() + route.path() + route.subresource())
                .doesNotHaveDuplicates();
        List<Route> withSchemas =
                routes.stream().filter(route -> route.schema() != null).toList();
        assertThat(withSchemas)
                .allSatisfy(route ->
                        assertThat(route.schema().json().getString("title")).isEqualTo(route.operation()));
        try (var files = Files.list(Path.of("schemas", api))) {
            assertThat(files.map(file -> api + "/" + file.getFileName()).filter(file -> !file.endsWith("/common.json")))
                    .containsExactlyInAnyOrderElementsOf(withSchemas.stream()
                            .map(route -> route.schema().file())
                            .toList());
        }
    }
}
