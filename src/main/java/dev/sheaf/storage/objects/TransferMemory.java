package dev.sheaf.storage.objects;

import java.util.concurrent.Semaphore;

/** The bound on heap for what is on its way from object stores, over the whole process. */
public final class TransferMemory {
    private static final int UNIT = 1 << 10;
    private static final int UNITS = Math.toIntExact(Runtime.getRuntime().maxMemory() / 8 / UNIT);
    private static final Semaphore FREE = new Semaphore(UNITS, true);

    private TransferMemory() {}

    /** Waits for room. The transfer must not ask for more while it runs. */
    public static void run(long bytes, Runnable transfer) {
        int units = (int) Math.min(UNITS, Math.ceilDiv(bytes, UNIT));
        FREE.acquireUninterruptibly(units);
        try {
            transfer.run();
        } finally {
            FREE.release(units);
        }
    }
}
