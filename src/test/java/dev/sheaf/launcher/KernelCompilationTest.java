package dev.sheaf.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.vector.KernelGarbage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class KernelCompilationTest {
    @Test
    void theKernelsKeepTheirVectorsInRegistersEvenIfCompiledBeforeTheVectorApiIsProfiled() throws Exception {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(JvmOptions.forEngine(""));
        command.addAll(List.of(
                // Each compilation is waited for, so none depends on timing.
                "-Xbatch",
                "-XX:CompileCommand=CompileThresholdScaling,jdk.incubator.vector.*::*,1000.0",
                "-cp",
                System.getProperty("java.class.path"),
                KernelGarbage.class.getName()));

        Finished probe = Finished.run(new ProcessBuilder(command));

        assertThat(probe.output().lines())
                .contains(
                        "dots is clean",
                        "agreement is clean",
                        "ruledOut is clean",
                        "keepNearest is clean",
                        "gap is clean",
                        "nearest is clean");
    }
}
