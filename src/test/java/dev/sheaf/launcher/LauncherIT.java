package dev.sheaf.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jdi.Bootstrap;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.ListeningConnector;
import com.sun.management.OperatingSystemMXBean;
import dev.sheaf.server.JarServer;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.RuntimeMXBean;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The hand-over from the JVM that the user started to the one that Sheaf needs. */
class LauncherIT {
    @TempDir
    Path folder;

    /** Each JVM opens both ports before it runs any of Sheaf, so the quickest engine command shows it. */
    @ParameterizedTest
    @CsvSource({"JAVA_TOOL_OPTIONS, false", "@file, false", "JDK_JAVA_OPTIONS, true"})
    void jmxAndDebuggerPortsAreHandedOver(String source, boolean fromOlderJava) throws Exception {
        String options = String.join(" ", jmx(freePort()))
                + " -agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:" + freePort();
        ProcessBuilder command = JarServer.command(List.of(), "check", "--help");
        if (source.equals("@file")) {
            command.command().add(1, "@" + Files.writeString(folder.resolve("options"), options));
        } else {
            command.environment().put(source, options);
        }

        Finished check = Finished.run(fromOlderJava ? OlderJava.starts(command) : command);

        assertThat(check.output()).contains("Using incubator modules", "Usage: sheaf check");
        assertThat(check.status()).isZero();
    }

    @Test
    @SuppressWarnings("BanJNDI") // The only peer is the server that the test starts.
    void aJmxClientReachesTheServerAndAHeapPastTheMachinesMemoryGetsAWarning() throws Exception {
        int port = freePort();
        // The heap is only reserved, and one start serves for its warning too.
        var options = new ArrayList<>(jmx(port));
        options.add("-Xmx" + (machineBytes() + (1L << 30)));
        var url = new JMXServiceURL("service:jmx:rmi:///jndi/rmi://127.0.0.1:" + port + "/jmxrmi");
        try (var server = JarServer.start(options, folder);
                var client = JMXConnectorFactory.connect(url)) {
            var jvm = ManagementFactory.getPlatformMXBean(client.getMBeanServerConnection(), RuntimeMXBean.class);

            assertThat(jvm.getPid()).isEqualTo(server.process().pid());
            assertThat(jvm.getInputArguments()).contains("--add-modules=jdk.incubator.vector");
            assertThat(server.output()).contains("WARN The heap may grow to", "lower -Xmx");
        }
    }

    /** As an IDE does it: the debugger listens, and takes one connection. */
    @Test
    void aDebuggerThatIsThereFromTheStartKeepsItsSession() throws Exception {
        ListeningConnector debugger = Bootstrap.virtualMachineManager().listeningConnectors().stream()
                .filter(connector -> connector.transport().name().equals("dt_socket"))
                .findFirst()
                .orElseThrow();
        var arguments = debugger.defaultArguments();
        int port = freePort();
        arguments.get("localAddress").setValue("127.0.0.1");
        arguments.get("port").setValue(String.valueOf(port));
        debugger.startListening(arguments);
        var session = new FutureTask<VirtualMachine>(() -> {
            try {
                return debugger.accept(arguments);
            } finally {
                debugger.stopListening(arguments);
            }
        });
        Thread.ofPlatform().daemon().start(session);

        String agent = "-agentlib:jdwp=transport=dt_socket,server=n,suspend=n,address=127.0.0.1:" + port;
        try (var server = JarServer.start(List.of(agent, "-XX:TieredStopAtLevel=1"), folder, "--demo")) {
            String query = "{'indexName':'colors','queryVector':{'float32':[255,120,60]},'topK':3}";
            assertThat(server.client().call("demo", "queryVectors", query).ok().body())
                    .contains("coral");
            assertThat(session.get().classesByName("dev.sheaf.server.SheafServer"))
                    .hasSize(1);
        }
    }

    @Test
    void aPipeFromTheShellSurvivesTheHandOver() throws Exception {
        ProcessBuilder command = JarServer.command(List.of(), "serve").directory(folder.toFile());
        command.command().addAll(0, List.of("bash", "-c", "exec \"$@\" --config <(echo 'write-qps: many')", "bash"));

        assertThat(Finished.run(command).output()).contains("write-qps is 'many'");
    }

    @Test
    void onWindowsTheEnginesCommandsPointToWslAtOnce() throws Exception {
        for (String name : List.of("serve", "check", "backup", "copy", "keys")) {
            Finished refused = Finished.run(
                    JarServer.command(List.of("-Dos.name=Windows 11"), name).directory(folder.toFile()));

            assertThat(refused.output()).hasLineCount(1).contains("'" + name + "' does not run on Windows", "Use WSL");
            assertThat(refused.status()).isEqualTo(1);
        }
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aHeapThatCannotWorkIsRefusedBeforeAnythingIsWritten() throws Exception {
        Finished refused =
                Finished.run(JarServer.command(List.of("-Xmx24m"), "serve").directory(folder.toFile()));

        assertThat(refused.output()).contains("sheaf: The heap is 24 MB, and the server needs at least 32 MB");
        assertThat(refused.status()).isEqualTo(1);
        assertThat(folder).isEmptyDirectory();
    }

    private static List<String> jmx(int port) {
        return List.of(
                "-Dcom.sun.management.jmxremote.port=" + port,
                "-Dcom.sun.management.jmxremote.host=127.0.0.1",
                "-Djava.rmi.server.hostname=127.0.0.1",
                "-Dcom.sun.management.jmxremote.authenticate=false",
                "-Dcom.sun.management.jmxremote.ssl=false");
    }

    private static long machineBytes() {
        return ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    }

    private static int freePort() throws IOException {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
