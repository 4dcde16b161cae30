package dev.sheaf.index;

/** What a merge policy needs to know of a segment; a commit has it without opening the file. */
record SegmentInfo(FileName name, int rows, int liveRows, boolean hasGraph, long bytes) {

    double deadShare() {
        return 1 - (double) liveRows / rows;
    }

    long liveBytes() {
        return (long) (bytes * (1 - deadShare()));
    }
}
