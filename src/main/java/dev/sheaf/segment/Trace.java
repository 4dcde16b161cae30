package dev.sheaf.segment;

final class Trace {
    static long log(String what, long t0) {
        if (Boolean.getBoolean("trace"))
            System.err.printf(
                    "  %s %.2fs cpu=%.1f%n",
                    what,
                    (System.nanoTime() - t0) / 1e9,
                    ProcessHandle.current().info().totalCpuDuration().get().toMillis() / 1e3);
        return System.nanoTime();
    }
}
