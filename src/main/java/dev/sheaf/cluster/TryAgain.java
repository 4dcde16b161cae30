package dev.sheaf.cluster;

/** A call was not answered, for a reason that passes as work moves between nodes. */
final class TryAgain extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final boolean inDoubt;

    /** Nothing was done. */
    TryAgain(String reason) {
        this(reason, false);
    }

    TryAgain(String reason, boolean inDoubt) {
        super(reason, null, false, false);
        this.inDoubt = inDoubt;
    }

    /** Whether it may have been carried out all the same. */
    boolean isInDoubt() {
        return inDoubt;
    }

    String reason() {
        return String.valueOf(getMessage());
    }
}
