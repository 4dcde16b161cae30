package dev.sheaf.storage;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** Hints to the operating system that Java has no call for. Where one is missing or refused, nothing happens. */
public final class Posix {
    private static final int MADV_WILLNEED = 3;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int PRIO_PROCESS = 0;

    /** The kernel cuts each request to the device's read-ahead size, and this is the default. */
    private static final long LARGEST_READ_AHEAD = 128 << 10;

    private static final long HUGE_PAGE = 2 << 20;
    private static final boolean IS_LINUX = System.getProperty("os.name", "").equals("Linux");

    private static final @Nullable MethodHandle MADVISE =
            find("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));

    // Only Linux keeps a nice value for each thread; elsewhere the call would slow the whole server.
    private static final @Nullable MethodHandle SETPRIORITY =
            IS_LINUX ? find("setpriority", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT)) : null;

    private static final long PAGE = pageSize();

    private Posix() {}

    /** Starts reading mapped bytes from disk. Files are mapped for random access, which reads a page at a time. */
    public static void readAhead(long address, long length) {
        long end = address + length;
        for (long start = address & -PAGE; start < end; start += LARGEST_READ_AHEAD) {
            advise(start, Math.min(LARGEST_READ_AHEAD, end - start), MADV_WILLNEED);
        }
    }

    /** Asks for huge pages, which make random reads quicker. The memory must hold nothing but zeros. */
    public static void useHugePages(long address, long length) {
        long start = (address + HUGE_PAGE - 1) & -HUGE_PAGE;
        long end = (address + length) & -HUGE_PAGE;
        if (IS_LINUX && start < end) {
            advise(start, end - start, MADV_HUGEPAGE);
            // Zeroing has brought in small pages already. Once dropped, they come back as huge ones, and as zeros.
            advise(start, end - start, MADV_DONTNEED);
        }
    }

    /** Makes the calling thread give way to others, for the rest of its life. */
    public static void lowerThreadPriority(int niceness) {
        try {
            if (niceness > 0 && SETPRIORITY != null) {
                var _ = (int) SETPRIORITY.invokeExact(PRIO_PROCESS, 0, niceness);
            }
        } catch (Throwable e) {
            throw misdeclared(e);
        }
    }

    private static void advise(long address, long length, int advice) {
        try {
            if (MADVISE != null) {
                var _ = (int) MADVISE.invokeExact(address, length, advice);
            }
        } catch (Throwable e) {
            throw misdeclared(e);
        }
    }

    private static long pageSize() {
        MethodHandle function = find("getpagesize", FunctionDescriptor.of(JAVA_INT));
        try {
            return function == null ? LARGEST_READ_AHEAD : (int) function.invokeExact();
        } catch (Throwable e) {
            throw misdeclared(e);
        }
    }

    private static @Nullable MethodHandle find(String name, FunctionDescriptor descriptor) {
        Linker linker = Linker.nativeLinker();
        return linker.defaultLookup()
                .find(name)
                .map(symbol -> linker.downcallHandle(symbol, descriptor))
                .orElse(null);
    }

    private static IllegalStateException misdeclared(Throwable cause) {
        return new IllegalStateException("A native call was declared wrongly", cause);
    }
}
