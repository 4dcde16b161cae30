package dev.sheaf;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.sheaf.catalog.Catalog;
import java.util.List;
import org.junit.jupiter.api.Test;

class LayeringTest {
    /** Top to bottom. */
    private static final List<String> LAYERS = List.of(
            "dev.sheaf.launcher..",
            "dev.sheaf.cli..",
            "dev.sheaf.server..",
            "dev.sheaf.api.oss",
            "dev.sheaf.api.s3",
            "dev.sheaf.api.operations",
            "dev.sheaf.api.security",
            "dev.sheaf.api.accesslog",
            "dev.sheaf.api.pipeline",
            "dev.sheaf.api.admission",
            "dev.sheaf.api.body",
            "dev.sheaf.api.error",
            "dev.sheaf.auth",
            "dev.sheaf.cluster",
            "dev.sheaf.cluster.placement",
            "dev.sheaf.cluster.wire",
            "dev.sheaf.cluster.group",
            "dev.sheaf.catalog",
            "dev.sheaf.index.engine",
            "dev.sheaf.index.tools",
            "dev.sheaf.index.recall",
            "dev.sheaf.index.shared",
            "dev.sheaf.index.write",
            "dev.sheaf.index.plan",
            "dev.sheaf.index.read",
            "dev.sheaf.index.snapshot",
            "dev.sheaf.index.commit",
            "dev.sheaf.index",
            "dev.sheaf.segment.writer",
            "dev.sheaf.segment.build",
            "dev.sheaf.segment.search",
            "dev.sheaf.segment.reader",
            "dev.sheaf.segment.graph",
            "dev.sheaf.segment.codes",
            "dev.sheaf.segment.text",
            "dev.sheaf.segment.postings",
            "dev.sheaf.segment.records",
            "dev.sheaf.segment.layout",
            "dev.sheaf.segment",
            "dev.sheaf.text",
            "dev.sheaf.filter",
            "dev.sheaf.vector",
            "dev.sheaf.storage.remote",
            "dev.sheaf.storage.cache",
            "dev.sheaf.storage.s3",
            "dev.sheaf.storage.objects",
            "dev.sheaf.storage.local",
            "dev.sheaf.storage",
            "dev.sheaf.error");

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importUrl(Catalog.class.getProtectionDomain().getCodeSource().getLocation());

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
                .and()
                .resideOutsideOfPackage("dev.sheaf.storage.s3")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.vertx..", "io.netty..", "java.net..")
                .check(CLASSES);
    }

    @Test
    void onlyOnePackageKnowsJGroups() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.sheaf.cluster.group")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.jgroups..")
                .check(CLASSES);
    }

    @Test
    void onlyOnePackageKnowsTheAwsSdk() {
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.sheaf.storage.s3")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("software.amazon..")
                .check(CLASSES);
    }
}
