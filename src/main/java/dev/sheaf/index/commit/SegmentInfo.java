package dev.sheaf.index.commit;

/** What a merge policy needs to know of a segment; a commit has it without opening the file. */
public record SegmentInfo(FileName name, int rows, int liveRows, boolean hasGraph, long bytes) {

    public double deadShare() {
        return 1 - (double) liveRows / rows;
    }

    public long liveBytes() {
        return (long) (bytes * (1 - deadShare()));
    }
}
