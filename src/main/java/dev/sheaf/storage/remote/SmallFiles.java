package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;

/** The descriptors and commits that were last used, so that opening an index takes no round trip for them. */
final class SmallFiles {
    static final int LARGEST = 32 << 10;

    private static final long MOST_BYTES = Runtime.getRuntime().maxMemory() / 64;
    private static final int OVERHEAD = 256;

    private final SequencedMap<String, byte[]> contents = new LinkedHashMap<>();
    private long bytes;

    /** The first of these objects that fit together. */
    static List<ObjectStore.Item> thatFit(List<ObjectStore.Item> items) {
        int count = 0;
        for (long total = 0; count < items.size(); count++) {
            total += items.get(count).bytes() + OVERHEAD;
            if (total > MOST_BYTES) {
                break;
            }
        }
        return items.subList(0, count);
    }

    synchronized Optional<byte[]> get(String key) {
        return Optional.ofNullable(contents.get(key)).map(content -> {
            contents.putLast(key, content);
            return content.clone();
        });
    }

    synchronized void put(String key, byte[] content) {
        remove(key);
        if (content.length <= LARGEST) {
            contents.putLast(key, content.clone());
            bytes += content.length + OVERHEAD;
        }
        while (bytes > MOST_BYTES) {
            remove(contents.firstEntry().getKey());
        }
    }

    synchronized void remove(String key) {
        byte[] content = contents.remove(key);
        bytes -= content == null ? 0 : content.length + OVERHEAD;
    }
}
