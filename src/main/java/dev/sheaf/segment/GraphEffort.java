package dev.sheaf.segment;

/** How much work goes into a new segment's graph. Its recall is measured either way. */
public enum GraphEffort {
    /** The segment gets no graph. */
    NONE(0),

    /** Insertions take about half the time, and queries need a wider beam. */
    HURRIED(40),

    FULL(80);

    /** How many candidates for its edges a new node looks for. */
    final int beam;

    GraphEffort(int beam) {
        this.beam = beam;
    }
}
