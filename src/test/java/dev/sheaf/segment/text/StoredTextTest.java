package dev.sheaf.segment.text;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Store;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.text.TextDirectory.Entry;
import dev.sheaf.segment.text.TextDirectory.Run;
import dev.sheaf.storage.Memory;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Text postings that are damaged, wrong, or from other analyzers never give an answer. */
class StoredTextTest {
    private static final TextKey KEY = new TextKey("t", Language.NONE);
    private static final Entry WRITTEN = Entry.of(KEY, List.of(new Run(0, 2, 1, 2)));

    @TempDir
    Path folder;

    @BeforeEach
    void writeOneSegment() {
        try (var store = new Store(folder, Store.eager())) {
            store.bucket()
                    .createIndex(
                            "index", new Shape(1, Metric.EUCLIDEAN, List.of()), List.of(KEY), Map.of(), Limits.OSS);
            store.put("index", List.of(new VectorRecord("k", new float[1], Metadata.parse("{\"t\":\"Red Lentils\"}"))));
            store.settle("index");
        }
    }

    private static List<TextHit> search(Store store) {
        return store.index("index")
                .search(TextQuery.of(List.of(new QueryText("t", "red")), 1, Filter.EVERYTHING), Limits.OSS);
    }

    private void replace(String old, String replacement) throws IOException {
        Path segment = Store.files(folder, ".seg").getFirst();
        String bytes = Files.readString(segment, ISO_8859_1);
        assertThat(bytes.contains(old)).as("the bytes to replace").isTrue();
        Files.writeString(segment, bytes.replace(old, replacement), ISO_8859_1);
    }

    private static String withChecksum(byte[] section) {
        ByteBuffer stored = ByteBuffer.allocate(section.length + Integer.BYTES).order(LITTLE_ENDIAN);
        return new String(
                stored.put(section)
                        .putInt(Memory.checksum(ByteBuffer.wrap(section)))
                        .array(),
                ISO_8859_1);
    }

    @Test
    void damageIsReported() throws IOException {
        replace("lentilsred", "lentilsrad");
        assertThat(Store.faults(folder)).singleElement().asString().contains("TEXT_TERM_BYTES");
        try (var store = new Store(folder, Store.eager())) {
            assertThatThrownBy(() -> search(store)).hasMessageContaining("damaged");
        }
    }

    @Test
    void aCheckFindsWrongCounts() throws IOException {
        Entry wrong = Entry.of(KEY, List.of(new Run(0, 2, 1, 3)));
        replace(withChecksum(TextDirectory.encode(WRITTEN)), withChecksum(TextDirectory.encode(wrong)));
        assertThat(Store.faults(folder)).singleElement().asString().contains("text postings");
    }

    @Test
    void anotherAnalyzersTermsAreRebuilt() throws IOException {
        var older = new Entry("t", "", Analyzers.VERSION.replaceAll("\\d", "0"), WRITTEN.runs());
        replace(withChecksum(TextDirectory.encode(WRITTEN)), withChecksum(TextDirectory.encode(older)));
        replace(withChecksum("lentilsred".getBytes(ISO_8859_1)), withChecksum("LENTILSRED".getBytes(ISO_8859_1)));
        assertThat(Store.faults(folder)).isEmpty();
        try (var store = new Store(folder, Store.eager())) {
            store.settle("index");
            assertThat(search(store)).hasSize(1);
        }
    }
}
