package dev.sheaf.cluster;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.segment.Shape;
import java.nio.file.Path;

/** What never changes about an index. */
record IndexPlace(String id, Path folder, Shape shape) {
    Path pathOf(FileName file) {
        return folder.resolve(file.toString());
    }
}
