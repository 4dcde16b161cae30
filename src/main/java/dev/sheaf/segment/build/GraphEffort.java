package dev.sheaf.segment.build;

/** How much work goes into a new segment's graph. Its recall is measured either way. */
public enum GraphEffort {
    /** The segment gets no graph. */
    NONE(0, 0, 0),

    /** The one source is copied with its graph and all its rows, dead ones too. Only its text postings are new. */
    KEEP(0, 0, 0),

    /** A quicker build. Queries need a wider beam, as the graph is worse and less well measured. */
    HURRIED(40, 10, 300),

    FULL(80, 10, 1_000),

    /** The quickest, for a graph that no query has asked for and that a merge is due to replace. None builds on it. */
    STOPGAP(40, 3, 300);

    /** How many candidates for its edges a new node looks for. */
    final int beam;

    /** In how many {@link Leaves} it looks for them. */
    final int visits;

    private final int mostHeldOut;

    GraphEffort(int beam, int visits, int mostHeldOut) {
        this.beam = beam;
        this.visits = visits;
        this.mostHeldOut = mostHeldOut;
    }

    /** How many of so many nodes serve as queries to measure the graph. */
    int heldOut(int nodes) {
        return Math.min(mostHeldOut, nodes / 8);
    }
}
