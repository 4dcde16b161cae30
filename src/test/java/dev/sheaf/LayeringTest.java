package dev.sheaf;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class LayeringTest {
    /** Top to bottom. */
    private static final List<String> LAYERS = List.of(
            "dev.sheaf.launcher",
            "dev.sheaf.cli..",
            "dev.sheaf.server..",
            "dev.sheaf.api.oss",
            "dev.sheaf.api.s3",
            "dev.sheaf.api",
            "dev.sheaf.auth",
            "dev.sheaf.catalog",
            "dev.sheaf.index",
            "dev.sheaf.segment",
            "dev.sheaf.text",
            "dev.sheaf.filter",
            "dev.sheaf.vector",
            "dev.sheaf.storage",
            "dev.sheaf.error");

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.sheaf");

    private static String[] layers(int from, int to) {
        return LAYERS.subList(from, to).toArray(String[]::new);
    }

    @Test
    void importsPointDown() {
        classes().should().resideInAnyPackage(layers(0, LAYERS.size())).check(CLASSES);
        for (int layer = 1; layer < LAYERS.size(); layer++) {
            noClasses()
                    .that()
                    .resideInAPackage(LAYERS.get(layer))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(layers(0, layer))
                    .check(CLASSES);
        }
    }

    @Test
    void theDialectsDoNotKnowEachOther() {
        noClasses()
                .that()
                .resideInAPackage("dev.sheaf.api.oss")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.sheaf.api.s3")
                .check(CLASSES);
    }

    @Test
    void nothingFromTheCatalogDownKnowsHttp() {
        noClasses()
                .that()
                .resideInAnyPackage(layers(LAYERS.indexOf("dev.sheaf.catalog"), LAYERS.size()))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.vertx..", "io.netty..", "java.net..")
                .check(CLASSES);
    }
}
