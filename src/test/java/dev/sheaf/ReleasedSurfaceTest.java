package dev.sheaf;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Programs that were written against a release must keep compiling and linking. Additions are allowed. */
class ReleasedSurfaceTest {
    /** What {@link JavaSurface} printed for the released jar. */
    private static final Path RELEASED = Path.of("src/test/resources/released-surface.txt");

    @Test
    void everyReleasedSignatureIsStillThere() throws IOException {
        List<String> released = Files.readAllLines(RELEASED);
        assertThat(released).contains("dev.sheaf.catalog.Catalog: public void close()");

        assertThat(missing(released))
                .as("released signatures that are gone or changed: keep them, and add overloads or new types")
                .isEmpty();
    }

    @Test
    void aChangeOfAnyKindIsNoticed() {
        List<String> never = List.of(
                "dev.sheaf.catalog.Removed: public class",
                "dev.sheaf.catalog.DataFolder: public void close()",
                "dev.sheaf.catalog.Catalog: public int close()",
                "dev.sheaf.catalog.Catalog: public static void close()",
                "dev.sheaf.catalog.Inspection$Finding$Sound: record(java.lang.String bucket, java.lang.String index)",
                "dev.sheaf.vector.Metric: constant MANHATTAN");

        assertThat(missing(never)).isEqualTo(never);
    }

    private static List<String> missing(List<String> lines) {
        var present = new HashSet<String>();
        for (String type :
                lines.stream().map(line -> line.split(":", 2)[0]).distinct().toList()) {
            try {
                present.addAll(JavaSurface.describe(JavaSurface.load(type)));
            } catch (ClassNotFoundException _) {
                // All of its lines are reported.
            }
        }
        return lines.stream().filter(line -> !present.contains(line)).toList();
    }
}
