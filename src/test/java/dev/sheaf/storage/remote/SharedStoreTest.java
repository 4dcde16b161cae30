package dev.sheaf.storage.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cases that a lease of zero, as the simulation has, never meets. */
class SharedStoreTest {
    private static final Path INDEX = Path.of("buckets/index");
    private static final RemoteOptions LEASED = new RemoteOptions(Duration.ofMillis(300), Duration.ZERO);

    private final ObjectStore objects = new MemoryObjectStore();
    private SegmentCache cache;
    private SharedStore first;
    private SharedStore second;

    @BeforeEach
    void open(@TempDir Path folder) {
        cache = SegmentCache.open(folder, 1 << 20);
        first = new SharedStore(objects, cache, LEASED);
        first.folders().createFolder(INDEX, Map.of("index.info", new byte[1]));
        second = new SharedStore(objects, cache, LEASED);
    }

    @AfterEach
    void close() {
        first.close();
        second.close();
        cache.close();
    }

    @Test
    void aNewWriterWritesOnlyOnceTheLastOnesLeaseIsOver() {
        Claim old = first.claim(INDEX, "old");
        old.requireLease();

        Claim next = second.claim(INDEX, "new");
        next.awaitWritable();

        assertThat(next.followsCrash()).isTrue();
        assertThatThrownBy(old::requireLease).isInstanceOf(Claim.Lost.class);
        assertThat(old.successor()).isEqualTo("new");
    }

    @Test
    void orOnceThatHasLetGo() {
        Claim old = first.claim(INDEX, "old");
        old.release();

        assertThat(second.claim(INDEX, "new").followsCrash()).isFalse();
        assertThatThrownBy(old::requireLease).isInstanceOf(Claim.Lost.class);
    }

    @Test
    void aWriterThatHasNotHeardOfItsIndexsDeletionAcknowledgesNothing() {
        RemoteStorage storage = first.storageUnder(first.claim(INDEX, "old"), INDEX);
        second.folders().delete(INDEX);

        assertThatThrownBy(() -> storage.commit(INDEX.resolve("commit-00000001"), new byte[1]))
                .hasMessageContaining("taken over");
        assertThatThrownBy(() -> first.claim(INDEX, "old")).isInstanceOf(Claim.Lost.class);
    }

    @Test
    void aSingleServerFencesEveryNodesWriter() {
        RemoteStorage storage = first.storageUnder(first.claim(INDEX, "old"), INDEX);
        RemoteStorage.takeOver(objects, cache, LEASED).close();

        assertThatThrownBy(() -> storage.commit(INDEX.resolve("commit-00000001"), new byte[1]))
                .hasMessageContaining("Another server");
        assertThatThrownBy(second.folders()::refresh).hasMessageContaining("Another server");
    }

    @Test
    void aChangeThatFindsItsNumberFreeAgainIsNotTakenForMade() {
        first.folders().createFolder(Path.of("buckets/one"), Map.of());
        first.folders().createFolder(Path.of("buckets/two"), Map.of());
        first.collectGarbage();

        assertThatThrownBy(() -> second.folders().createFolder(Path.of("buckets/late"), Map.of()))
                .isInstanceOf(CatalogConflict.class);
    }
}
