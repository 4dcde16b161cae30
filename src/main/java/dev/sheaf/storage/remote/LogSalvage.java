package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;

/** Reads what is left of a log that cannot be opened. */
public record LogSalvage(ObjectStore store) {
    /** A stray object with a high number must not make it ask for millions. */
    private static final int LONGEST_GAP = 1_000;

    /** Hands over each entry unchecked. Zeros stand in for one that is missing, so that a repair sees the loss. */
    public void forEachEntry(Path log, Consumer<ByteBuffer> action) {
        ObjectFolder folder = new Folders.Visited(store).find(Objects.requireNonNull(log.getParent()));
        for (int number = 0, gap = 0; folder != null && gap < LONGEST_GAP; number++) {
            String key = folder.entryKey(log, number);
            byte[] object = folder.sizeOf(key) <= ObjectLog.HEADER_BYTES
                    ? null
                    : store.get(key).orElse(null);
            if (object == null) {
                gap++;
                continue;
            }
            for (; gap > 0; gap--) {
                action.accept(ByteBuffer.allocate(ObjectLog.HEADER_BYTES));
            }
            action.accept(
                    ByteBuffer.wrap(object).position(ObjectLog.HEADER_BYTES).slice());
        }
    }
}
