package dev.sheaf.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyStoreTest {
    private static final Map<String, String> CHOSEN =
            Map.of("SHEAF_ACCESS_KEY_ID", "chosen", "SHEAF_ACCESS_KEY_SECRET", "hunter2", "SHEAF_ACCOUNT_ID", "42");

    @TempDir
    Path data;

    @Test
    void theFirstStartGeneratesAnOwnerThatLaterStartsKeep() {
        assertThat(new KeyFolder(data).owner()).isEmpty();
        Owner first;
        try (var store = KeyStore.open(data, OwnerSettings.NONE)) {
            assertThat(store.ownerIsNew()).isTrue();
            first = store.owner();
        }
        try (var store = KeyStore.open(data, OwnerSettings.NONE)) {
            assertThat(store.ownerIsNew()).isFalse();
            assertThat(store.owner().accountId()).isEqualTo(first.accountId());
            assertThat(store.find(first.key().id()).secret().reveal())
                    .isEqualTo(first.key().secret().reveal());
        }
    }

    @Test
    void theEnvironmentReplacesTheOwnersKey() {
        KeyStore.open(data, OwnerSettings.NONE).close();
        String generated = new KeyFolder(data).owner().orElseThrow().key().id();
        try (var store = KeyStore.open(data, OwnerSettings.fromEnvironment(CHOSEN))) {
            assertThat(store.find(generated)).isNull();
            assertThat(store.find("chosen").secret().matches("hunter2")).isTrue();
            assertThat(store.find("chosen").secret().matches("hunter")).isFalse();
            assertThat(store.owner().arnAccountId()).isEqualTo("000000000042");
            assertThat(store.owner().toString()).doesNotContain("hunter2");
        }
        assertThat(new KeyFolder(data).owner().orElseThrow().key().id()).isEqualTo("chosen");
    }

    @Test
    void halfAnIdentityIsRefused() {
        assertThatThrownBy(() -> OwnerSettings.fromEnvironment(Map.of("SHEAF_ACCESS_KEY_SECRET", "hunter2")))
                .hasMessageContaining("Set both")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void changesAreInForceWhenTheyReturn() throws IOException {
        var grants = List.of(new Grant("docs", Instant.parse("2026-01-02T03:04:05.678Z"), Grant.Level.READ_WRITE));
        try (var store = KeyStore.open(data, OwnerSettings.NONE)) {
            var folder = new KeyFolder(data);
            String id = folder.create("ingest", grants).id();
            assertThat(store.find(id).grants()).isEqualTo(grants);
            Files.copy(data.resolve("auth/keys/" + id), data.resolve("auth/keys/" + id + ".bak"));
            assertThat(folder.revoke(id)).isTrue();
            assertThat(store.find(id)).isNull();
            assertThat(folder.revoke(id)).isFalse();
            assertThat(folder.revoke("../owner")).isFalse();
        }
    }

    @Test
    void keysMadeWhileStoppedArePrivateAndOutliveADamagedNeighbour() throws IOException {
        KeyStore.open(data, OwnerSettings.NONE).close();
        var folder = new KeyFolder(data);
        String sound = folder.create("sound", List.of()).id();
        String damaged = folder.create("damaged", List.of()).id();
        Path file = data.resolve("auth/keys/" + damaged);
        Files.writeString(file, Files.readString(file).replace("damaged", "altered"));

        try (var store = KeyStore.open(data, OwnerSettings.NONE)) {
            assertThat(store.find(sound)).isNotNull();
            assertThat(store.find(damaged)).isNull();
        }
        var reported = new ArrayList<String>();
        folder.keys(problem -> reported.add(problem.getMessage()));
        assertThat(reported).singleElement().asString().contains(damaged);
        for (String name : List.of("auth", "auth/owner", "auth/keys/" + sound)) {
            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(data.resolve(name))))
                    .endsWith("------");
        }
    }
}
