package dev.sheaf.catalog;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.tools.IndexCheck;
import dev.sheaf.index.tools.IndexRepair;
import dev.sheaf.index.tools.RepairListener;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.storage.local.FolderStorage;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Makes a damaged data folder sound again, with its server stopped. It saves every row that can be read, and first
 * keeps whatever it will change under {@code damaged/}, with a list of the keys that were lost.
 */
public final class Repair {
    /** What a repair reports, as it goes. */
    public sealed interface Event {
        /** A key that is not verified was read from a damaged block, and is probably right. */
        record LostKey(String bucket, String index, String key, boolean verified) implements Event {}

        record Warning(String bucket, String index, String message) implements Event {}

        /** The index is "" for the bucket itself, and both are for the folder's format marker. */
        record Repaired(String bucket, String index, long lostKeys, Path originals) implements Event {}

        record Failed(String message) implements Event {}
    }

    private static final String LOST_KEYS_FILE = "lost-keys.jsonl";
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss.SSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

    private final Path data;
    private final FolderStorage storage;
    private final Path originals;
    private final Consumer<Event> events;

    private Repair(Path data, FolderStorage storage, Consumer<Event> events) {
        this.data = data;
        this.storage = storage;
        this.events = events;
        originals = data.resolve("damaged").resolve(TIME.format(Instant.now()));
    }

    /** Leaves sound indexes as they are, and goes on after one that it cannot repair. */
    public static void run(Path data, Consumer<Event> events) {
        var _ = DataFolder.inspect(data);
        NativeLibraries.load(data);
        try (DataFolder folder = DataFolder.lock(data, Disk.LOCAL)) {
            var repair = new Repair(data, folder.storage(), events);
            repair.formatMarker(folder);
            for (Path bucket : Folders.bucketFolders(folder.storage())) {
                repair.attempt(() -> repair.bucket(bucket));
                for (Path index : Folders.indexFolders(folder.storage(), bucket)) {
                    repair.attempt(() -> repair.index(Folders.name(bucket), index, folder));
                }
            }
        }
    }

    private void formatMarker(DataFolder folder) {
        if (isDamaged(() -> DocumentFile.read(storage, DataFolder.FORMAT_FILE))) {
            keep(Stream.of(DataFolder.FORMAT_FILE)
                    .filter(name -> Files.exists(data.resolve(name)))
                    .toList());
            if (!mend(DataFolder.FORMAT_FILE)) {
                requireNotNewer(() -> DocumentFile.read(storage, DataFolder.FORMAT_FILE));
                folder.writeFormatMarker();
            }
            events.accept(new Event.Repaired("", "", 0, originals));
        }
    }

    private void bucket(Path folder) {
        DescriptorFile file = DescriptorFile.ofBucket(storage, folder);
        if (isDamaged(file::readNewest)) {
            Path kept = keep(folder);
            if (!mend(file)) {
                // A made-up one could lack a policy that denies access.
                throw SheafException.invalid("The bucket's policy and settings in " + folder
                        + " cannot be read. Copy its .info file from a backup.");
            }
            events.accept(new Event.Repaired(Folders.name(folder), "", 0, kept));
        }
    }

    private void index(String bucket, Path folder, DataFolder held) {
        DescriptorFile file = DescriptorFile.ofIndex(storage, folder);
        Runnable check = () -> IndexCheck.verify(
                new IndexFolder(storage, folder), Descriptor.read(file).shape());
        if (!isDamaged(check)) {
            return;
        }
        Path kept = keep(folder);
        held.prepare();
        boolean hasDescriptor = !isDamaged(file::readNewest) || mend(file);
        IndexRepair.mendSmallFiles(storage, folder);
        try (var losses = new Losses(bucket, Folders.indexName(folder), kept.resolve(LOST_KEYS_FILE))) {
            if (!hasDescriptor) {
                Shape shape = IndexRepair.storedShape(storage, folder, losses)
                        .orElseThrow(() ->
                                SheafException.invalid("Nothing in " + folder + " can be read. Delete the index."));
                losses.warning("Its creation time, tags, non-filterable keys and text search settings are lost.");
                IndexRepair.run(storage, folder, shape, false, losses, losses::sync);
                Descriptor.replace(file, new Descriptor.Content(Instant.now(), shape, StoredTextKeys.NONE, Map.of()));
            }
            // If a key is alive in two segments that are each sound, only reading them row by row settles it.
            for (boolean keepsSoundSegments : List.of(true, false)) {
                if (isDamaged(check)) {
                    IndexRepair.run(
                            storage, folder, Descriptor.read(file).shape(), keepsSoundSegments, losses, losses::sync);
                }
            }
            check.run();
            events.accept(new Event.Repaired(bucket, losses.index, losses.count, kept));
        }
    }

    private boolean mend(DescriptorFile file) {
        if (mend(file.<Path>withNewest(file::path))) {
            return true;
        }
        requireNotNewer(file::readNewest);
        return false;
    }

    private boolean mend(Path name) {
        return storage.mend(name, content -> DocumentFile.decode(name, content));
    }

    private static void requireNotNewer(Runnable read) {
        try {
            read.run();
        } catch (SheafException e) {
            StorageErrors.requireDamage(e);
        }
    }

    private Path keep(Path folder) {
        keep(storage.list(folder).files());
        return originals.resolve(folder);
    }

    /** Files never change, so a second name keeps one as well as a copy does, and takes no space. */
    private void keep(List<Path> names) {
        for (Path name : names) {
            Path kept = originals.resolve(name);
            try {
                DurableFiles.createFolder(kept.resolveSibling(".").normalize());
                try {
                    Files.createLink(kept, data.resolve(name));
                    DurableFiles.sync(kept.resolveSibling("."));
                } catch (IOException | UnsupportedOperationException _) {
                    DurableFiles.copy(data.resolve(name), kept);
                }
            } catch (IOException e) {
                throw StorageErrors.failed("keep", kept, e);
            }
        }
    }

    private static boolean isDamaged(Runnable read) {
        try {
            read.run();
            return false;
        } catch (SheafException e) {
            StorageErrors.requireUnreadable(e);
            return true;
        }
    }

    private void attempt(Runnable step) {
        try {
            step.run();
        } catch (SheafException e) {
            events.accept(new Event.Failed(e.getMessage()));
        }
    }

    /** Passes losses on, and lists the keys in a file: one JSON object to a line. */
    private final class Losses implements RepairListener, AutoCloseable {
        private final String bucket;
        private final String index;
        private final Path file;
        private final PrintWriter list;
        private long count;

        Losses(String bucket, String index, Path file) {
            this.bucket = bucket;
            this.index = index;
            this.file = file;
            try {
                DurableFiles.createFolder(file.resolveSibling(".").normalize());
                list = new PrintWriter(Files.newBufferedWriter(file));
            } catch (IOException e) {
                throw StorageErrors.failed("write", file, e);
            }
        }

        @Override
        public void lostKey(String key, boolean verified) {
            count++;
            String quoted = new String(JsonStringEncoder.getInstance().quoteAsString(key));
            list.print("{\"key\":\"" + quoted + "\",\"verified\":" + verified + "}\n");
            events.accept(new Event.LostKey(bucket, index, key, verified));
        }

        @Override
        public void warning(String message) {
            events.accept(new Event.Warning(bucket, index, message));
        }

        void sync() {
            try {
                if (list.checkError()) {
                    throw new IOException("the list is incomplete");
                }
                DurableFiles.sync(file);
                DurableFiles.sync(file.resolveSibling("."));
            } catch (IOException e) {
                throw StorageErrors.failed("write", file, e);
            }
        }

        @Override
        public void close() {
            list.close();
        }
    }
}
