package dev.sheaf.index;

/** What planning needs to know of a log that takes no more writes. */
record LogInfo(FileName name, long liveRows, long liveBytes) {}
