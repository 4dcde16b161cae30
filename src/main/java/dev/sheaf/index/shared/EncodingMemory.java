package dev.sheaf.index.shared;

/** A batch of millions of terms takes several times its own size to sort, so such batches go one at a time. */
public final class EncodingMemory {
    private static final int MANY_TERMS = 200_000;

    public void run(long terms, Runnable put) {
        if (terms <= MANY_TERMS) {
            put.run();
        } else {
            synchronized (this) {
                put.run();
            }
        }
    }
}
