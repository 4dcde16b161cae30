package dev.sheaf.storage;

import java.lang.foreign.Arena;
import java.util.List;

/** Brings parts of a segment from the object store to their addresses. Each call is one round trip, as far as can be. */
public interface Pager {
    /** Makes the extents readable for as long as the file is open. */
    void load(List<Extent> extents);

    /** The same for one. If it has to be fetched, so is all that surrounds it. */
    void require(Extent wanted, Extent surroundings);

    /** Returns where each extent can be read until the arena is closed. They take cache space only if it is plentiful. */
    long[] borrow(List<Extent> extents, Arena arena);
}
