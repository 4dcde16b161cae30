package dev.sheaf.cli.client;

import dev.sheaf.server.TestCertificate;
import dev.sheaf.server.TestServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class TrustTest {
    private static final String LIST = "vectors-api list-vector-buckets";

    private static TestCertificate files;

    @TempDir
    Path data;

    @BeforeAll
    static void makeCertificate(@TempDir Path folder) throws Exception {
        files = TestCertificate.create(folder, "EC");
    }

    @Test
    void aSelfSignedCertificateIsTrustedOnlyWhenAsked() {
        try (var server = TestServer.start(data, files.settings())) {
            Shell shell = Shell.remote(server.endpoint());
            shell.run(LIST).failed(ExitCode.UNAVAILABLE, "TLS failed", "--ca-cert");
            shell.with("SHEAF_CA_CERT", files.certificate()).run(LIST).ok();
            shell.run(LIST, "--skip-verify-cert").ok();
            shell.run(LIST, "--ca-cert", files.key()).failed(ExitCode.USAGE, "PEM certificates");
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX) // Elsewhere 127.0.0.1 may be the only loopback address.
    void theLocalServersOwnCertificateNeedNotNameItsAddress() throws Exception {
        try (var server = TestServer.start(data, files.settings()[0], files.settings()[1], "host=127.0.0.2")) {
            Shell.BARE.run(LIST, "--data", data).ok();
            Shell shell = Shell.remote(server.endpoint());
            shell.run(LIST, "--ca-cert", files.certificate()).failed(ExitCode.UNAVAILABLE, "TLS failed");
            shell.run(LIST, "--skip-verify-cert").ok();

            Path description = data.resolve("server.json");
            Path other = TestCertificate.create(data, "EC").certificate();
            Files.writeString(
                    description,
                    Files.readString(description).replace(files.certificate().toString(), other.toString()));
            Shell.BARE.run(LIST, "--data", data).failed(ExitCode.UNAVAILABLE, "is not the one");
        }
    }
}
