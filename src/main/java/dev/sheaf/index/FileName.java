package dev.sheaf.index;

/** The name of a log or a segment in its index's folder. */
record FileName(OpenFile.Kind kind, long number) {
    boolean isLog() {
        return kind == OpenFile.Kind.LOG;
    }
}
