package dev.sheaf.index.write;

import dev.sheaf.error.SheafException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The files that are known to be damaged. Seals and merges leave them alone, and reads use what is sound of them. */
public final class DamagedFiles {
    private static final Logger LOG = LoggerFactory.getLogger(DamagedFiles.class);

    private final Set<Path> files = ConcurrentHashMap.newKeySet();

    /** Logs the finding, the first time. */
    public void add(Path file, SheafException finding) {
        if (files.add(file)) {
            LOG.error(finding.getMessage());
        }
    }

    public void remove(Path file) {
        files.remove(file);
    }

    public boolean contains(Path file) {
        return files.contains(file);
    }

    /** Forgets a folder that has been deleted. */
    public void removeUnder(Path folder) {
        files.removeIf(file -> file.startsWith(folder));
    }

    public int count() {
        return files.size();
    }
}
