package dev.sheaf.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.Listing;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Projection;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every single flipped bit in any file is harmless or reported. {@code -Dsheaf.fullSize=true} tries them all; otherwise
 * it is a sample that favours the edges of pages, where files keep their structure.
 */
class BitFlipTest {
    private static final boolean FULL_SIZE = Boolean.getBoolean("sheaf.fullSize");
    private static final int PAGE = 4096;
    private static final int SAMPLE = 500;

    @TempDir
    Path folder;

    @Test
    void inFormat2() {
        var workload = new Workload(1, 4, 100);
        try (var store = new Store(folder, Store.options(10_000, Store.SOON, 64))) {
            store.create("index", 4, Metric.EUCLIDEAN);
            store.put("index", workload.batch(300));
            store.settle("index");
            store.delete("index", workload.keys(5));
            store.settle("index");
            store.restart(Store.options(10_000, Store.NEVER, 64));
            store.put("index", workload.batch(3));
            store.put("index", workload.batch(3));
            store.delete("index", workload.keys(5));
        }
        List<Path> files = new ArrayList<>(Store.files(folder.resolve("buckets"), ""));
        files.add(folder.resolve("format"));
        assertThat(files.toString()).contains(".seg", ".log", ".dead", "commit-", "index.info", "bucket.info");
        files.forEach(file -> flipBits(file, _ -> false));
    }

    /** LMDB's pages have no checksums, and in a log a wrong one used to undo writes unseen. */
    @Test
    void inALogOfFormat1() throws IOException {
        Store.copy(Path.of("src/test/resources/format-1"), folder);
        Path log = Store.files(folder, ".log").getFirst();
        // With the segments out of the way, each check is quick.
        Path commit = log.resolveSibling("commit-00000018");
        String body = Files.readString(commit).replaceFirst(".*\n", "").replace("\"15 17\"", "\"\"");
        Files.writeString(
                commit, "sheaf 1 " + HexFormat.of().toHexDigits(Memory.checksum(UTF_8.encode(body))) + "\n" + body);
        IntPredicate isTransactionId = position -> position < 2 * PAGE && position % PAGE == 144;
        IntPredicate isLastNode = position -> position >= 2 * PAGE && position % PAGE >= PAGE - 48 && position % 8 == 0;
        flipBits(log, isTransactionId.or(isLastNode));
    }

    /** Chunks of one size pass each other's checksums, so a pointer must not lead to another's. */
    @Test
    void aPointerToAnotherValueIsReported() throws IOException {
        Path path = folder.resolve("values");
        try (LmdbFile file = LmdbFile.create(path)) {
            for (int key = 0; key < 40; key++) {
                file.put(key, List.of(ByteBuffer.allocate(PAGE - 16).put(0, ("value " + key + ".").getBytes(UTF_8))));
            }
        }
        var findings = new ArrayList<String>();
        for (long page = 2; page < Files.size(path) / PAGE; page++) {
            // The page number in the node of key 0, if this is a leaf.
            for (long bit = (page * PAGE + PAGE - 8) * 8, end = bit + 8; bit < end; bit++) {
                Damage.flip(path, bit);
                try (LmdbFile file = LmdbFile.open(path)) {
                    // A page that holds no value at all would fail the checksums that chunks carry.
                    assertThat(UTF_8.decode(Memory.view(file.entries().get(0L).address(), 12))
                                    .toString())
                            .doesNotContainPattern("value [1-9]");
                } catch (SheafException e) {
                    findings.add(e.getMessage());
                }
                Damage.flip(path, bit);
            }
        }
        assertThat(findings).anyMatch(finding -> finding.contains("twice"));
    }

    private void flipBits(Path file, IntPredicate alwaysTried) {
        assertThat(Store.faults(folder)).isEmpty();
        List<String> right = content();
        int size = (int) file.toFile().length();
        var random = new SplittableRandom(Long.getLong("sheaf.seed", 1));
        IntStream bits = FULL_SIZE
                ? IntStream.range(0, 8 * size)
                : IntStream.concat(
                        IntStream.range(0, 8 * size).filter(bit -> alwaysTried.test(bit / 8)),
                        IntStream.generate(() -> 8 * samplePosition(random, size) + random.nextInt(8))
                                .limit(Math.min(SAMPLE, size)));
        int[] counts = new int[2];
        bits.forEach(bit -> {
            Damage.flip(file, bit);
            List<String> faults = Store.faults(folder);
            String where = "bit " + bit + " of " + file.getFileName();
            if (faults.isEmpty()) {
                assertThat(content()).as(where).isEqualTo(right);
            } else {
                assertThat(faults)
                        .as(where)
                        .allMatch(fault -> fault.contains(file.getFileName().toString()));
            }
            counts[faults.isEmpty() ? 0 : 1]++;
            Damage.flip(file, bit);
        });
        System.out.println(
                file.getFileName() + ": " + counts[0] + " flips were harmless, and " + counts[1] + " reported.");
        assertThat(counts[1]).isPositive();
    }

    private static int samplePosition(SplittableRandom random, int size) {
        int offset = switch (random.nextInt(3)) {
            case 0 -> random.nextInt(160);
            case 1 -> PAGE - 1 - random.nextInt(160);
            default -> random.nextInt(PAGE);
        };
        return (random.nextInt(Math.ceilDiv(size, PAGE)) * PAGE + offset) % size;
    }

    /** All that is stored, read as a server would but with nothing written. */
    private List<String> content() {
        Storage storage = FolderStorage.forReading(folder);
        Path bucket = Folders.bucketFolders(storage).getFirst();
        Path index = Folders.indexFolders(storage, bucket).getLast();
        Descriptor descriptor = Descriptor.read(DescriptorFile.ofIndex(storage, index));
        var files = new IndexFolder(storage, index);
        try (Snapshot snapshot = SnapshotLoader.load(files, files.newestCommit(), descriptor.shape())) {
            var all = new Listing("", 1_000, Filter.EVERYTHING, 1, 0, Projection.EVERYTHING);
            var content = new ArrayList<>(
                    Oracle.describe(Lookups.list(snapshot, all, "").items()));
            content.add(descriptor.content() + " "
                    + Descriptor.read(DescriptorFile.ofBucket(storage, bucket)).content());
            return content;
        }
    }
}
