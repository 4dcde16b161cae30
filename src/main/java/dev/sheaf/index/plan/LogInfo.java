package dev.sheaf.index.plan;

import dev.sheaf.index.commit.FileName;

/** What planning needs to know of a log that takes no more writes. */
public record LogInfo(FileName name, long liveRows, long liveBytes) {}
