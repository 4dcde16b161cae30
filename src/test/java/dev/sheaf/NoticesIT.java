package dev.sheaf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.JarServer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;

/** The jar names every library that it bundles, and carries their licence and notice files unchanged. */
class NoticesIT {
    @Test
    void everyBundledLibraryIsListedWithItsFiles() throws IOException {
        var bundled = new ArrayList<String>();
        try (var sheaf = new ZipFile(JarServer.JAR.toFile())) {
            String list = new String(
                    sheaf.getInputStream(sheaf.getEntry("META-INF/THIRD-PARTY.txt"))
                            .readAllBytes(),
                    UTF_8);
            List<Long> carried = sheaf.stream()
                    .filter(entry -> entry.getName().startsWith("META-INF/licenses/"))
                    .map(ZipEntry::getCrc)
                    .toList();
            for (String element : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
                if (element.endsWith(".jar") && isBundled(element, sheaf)) {
                    // A Maven repository keeps a jar in ARTIFACT/VERSION.
                    Path jar = Path.of(element);
                    String name = jar.getName(jar.getNameCount() - 3) + ":" + jar.getName(jar.getNameCount() - 2);
                    bundled.add(name);
                    assertThat(list).containsPattern("(?m):\\Q" + name + "\\E\\n(  .*\\n)*  Licence: \\S");
                    assertThat(carried).as(name).containsAll(legalFiles(element));
                }
            }
            assertThat(list).doesNotContainPattern("(?i)affero|AGPL|junit");
        }
        assertThat(bundled).anyMatch(name -> name.startsWith("lmdbjava:"));
    }

    private static boolean isBundled(String jar, ZipFile sheaf) throws IOException {
        try (var library = new ZipFile(jar)) {
            return library.stream()
                    .filter(entry -> entry.getName().matches("(?!dev/sheaf/).*\\.(class|so)"))
                    .anyMatch(entry -> sheaf.getEntry(entry.getName()) != null
                            && sheaf.getEntry(entry.getName()).getCrc() == entry.getCrc());
        }
    }

    private static List<Long> legalFiles(String jar) throws IOException {
        try (var library = new ZipFile(jar)) {
            return library.stream()
                    .filter(entry -> entry.getName().matches(".*(LICENSE|NOTICE)(\\.txt|\\.md)?"))
                    .map(ZipEntry::getCrc)
                    .toList();
        }
    }
}
