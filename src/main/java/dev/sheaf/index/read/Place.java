package dev.sheaf.index.read;

import dev.sheaf.segment.search.TopK;

/** A row of one of a snapshot's parts. */
record Place(int source, int row) {
    static Place of(TopK.Candidate candidate) {
        return new Place(candidate.source(), candidate.row());
    }
}
