package dev.sheaf.simulation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntSupplier;

/** What a simulated disk knows of one file or folder: what has been synced, and what a power cut may do to the rest. */
sealed interface Inode {
    final class File implements Inode {
        private static final int SECTOR = 512;

        private byte[] durable;

        /** What the page cache takes to be on the disk. After a failed sync it is wrong, as on Linux. */
        private byte[] clean;

        private byte[] cached;

        File(byte[] content) {
            durable = content;
            clean = content;
            cached = content;
        }

        /** The bytes are written to the real file, by LMDB too, and only looked at here. */
        void observe(byte[] content) {
            cached = content;
        }

        void sync() {
            durable = withDirtySectors(cached.length, () -> 0, null);
            clean = cached;
        }

        void failSync(Random random) {
            durable = afterPowerCut(random);
            clean = cached;
        }

        /** Each unsynced sector is written, lost or torn, in no order, and the length may be old, new or between. */
        byte[] afterPowerCut(Random random) {
            int length = switch (random.nextInt(4)) {
                case 0 -> durable.length;
                case 1 -> durable.length + random.nextInt(Math.max(0, cached.length - durable.length) + 1);
                default -> Math.max(durable.length, cached.length);
            };
            int allAlike = random.nextInt(4);
            return withDirtySectors(length, () -> allAlike < 2 ? allAlike : random.nextInt(3), random);
        }

        private byte[] withDirtySectors(int length, IntSupplier fate, Random random) {
            byte[] result = Arrays.copyOf(durable, length);
            for (int start = 0; start < Math.min(length, cached.length); start += SECTOR) {
                int end = Math.min(start + SECTOR, cached.length);
                if (end <= clean.length && Arrays.equals(cached, start, end, clean, start, end)) {
                    continue;
                }
                byte[] sector = Arrays.copyOfRange(cached, start, Math.min(end, length));
                int outcome = fate.getAsInt();
                if (outcome == 2) {
                    random.nextBytes(sector);
                }
                if (outcome != 1) {
                    System.arraycopy(sector, 0, result, start, sector.length);
                }
            }
            return result;
        }
    }

    final class Folder implements Inode {
        final Map<String, Inode> visible = new TreeMap<>();
        private final Map<String, Inode> durable = new TreeMap<>();
        private final List<Consumer<Map<String, Inode>>> unsynced = new ArrayList<>();

        void change(Consumer<Map<String, Inode>> change) {
            change.accept(visible);
            unsynced.add(change);
        }

        void sync() {
            unsynced.forEach(change -> change.accept(durable));
            unsynced.clear();
        }

        /** Each unsynced creation, rename and deletion is kept or lost, whatever became of the others. */
        Map<String, Inode> afterPowerCut(Random random) {
            var names = new TreeMap<>(durable);
            unsynced.stream().filter(_ -> random.nextBoolean()).forEach(change -> change.accept(names));
            return names;
        }
    }
}
