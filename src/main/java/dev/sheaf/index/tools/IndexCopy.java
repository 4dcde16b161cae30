package dev.sheaf.index.tools;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.storage.local.PinnedFiles;
import java.io.IOException;
import java.nio.file.Path;

/** Copies one index's files as they are, in whichever format, beside its server or with none. */
public final class IndexCopy {
    private IndexCopy() {}

    /** Copies the index as it was at one moment during the call, into an existing folder. */
    public static void copy(FolderStorage storage, Path index, Path target) throws IOException {
        var folder = new IndexFolder(storage, index);
        try (PinnedFiles files = folder.withNewestCommit(commit -> pin(storage, folder, commit))) {
            files.copyTo(target);
        }
    }

    private static PinnedFiles pin(FolderStorage storage, IndexFolder folder, Commit commit) {
        PinnedFiles files = storage.pin(
                commit.files().stream()
                        .filter(name -> !name.isLog())
                        .map(folder::pathOf)
                        .toList(),
                commit.logs().stream().map(log -> folder.pathOf(log.name())).toList());
        try {
            requireNewest(folder, commit);
            return files;
        } catch (RuntimeException e) {
            files.close();
            throw e;
        }
    }

    /** Call it once the logs are held: a later commit may have ended rows before the last of their batches. */
    static void requireNewest(IndexFolder folder, Commit commit) {
        if (IndexFolder.newestNumber(folder.list()) != commit.number()) {
            throw new SheafException(
                    Problem.OVERLOADED,
                    folder.path() + " changes too fast to be copied. Try again in a quieter moment.");
        }
    }
}
