package dev.sheaf.storage.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class FolderTableTest {
    private final ObjectStore objects = new MemoryObjectStore();

    private FolderTable takeOver() {
        return FolderTable.takeOver(objects, Fence.raise(objects, Duration.ZERO), _ -> {});
    }

    @Test
    void anOvertakenServerNeverReachesAFreeNumberHoweverOftenItTries() {
        FolderTable old = takeOver();
        takeOver().change(ids -> ids.put(Path.of("new"), "2-new"));

        for (int attempt = 0; attempt < 5; attempt++) {
            assertThatThrownBy(() -> old.change(ids -> ids.put(Path.of("old"), "1-old")))
                    .hasMessageContaining("taken over");
        }

        assertThat(FolderTable.read(objects)).containsOnlyKeys(Path.of("new"));
    }

    @Test
    void foldersWithNoTableAreNotTakenForGarbage() {
        objects.put("data/1-" + "0".repeat(32) + "-bucket/bucket.info", new byte[1]);

        assertThatThrownBy(this::takeOver).hasMessageContaining("Choose an empty prefix, or restore that list");
    }
}
