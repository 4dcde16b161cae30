package dev.sheaf.index.read;

/** One snapshot of an index, divided among nodes. */
public interface Shares {
    /** Asks every share, and throws unless all answer. */
    <R> R gather(ShareRead<R> read);
}
