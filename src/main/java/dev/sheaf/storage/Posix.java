package dev.sheaf.storage;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.ByteOrder;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Hints to the operating system that Java has no call for. Where one is missing or refused, nothing happens. */
public final class Posix {
    private static final int MADV_WILLNEED = 3;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int PRIO_PROCESS = 0;
    private static final int SCHED_BATCH = 3;
    private static final int SCHED_ATTR_BYTES = 48;

    /** Longer than any default slice. From Linux 6.12, a thread that wakes may cut in on one with a longer slice. */
    private static final long LONG_SLICE_NANOS = 4_000_000;

    /** The kernel cuts each request to the device's read-ahead size, and this is the default. */
    private static final long LARGEST_READ_AHEAD = 128 << 10;

    private static final long HUGE_PAGE = 2 << 20;
    private static final boolean IS_LINUX = System.getProperty("os.name", "").equals("Linux");

    private static final @Nullable MethodHandle MADVISE =
            find("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));

    // Only Linux keeps a nice value for each thread; elsewhere the call would slow the whole server.
    private static final @Nullable MethodHandle SETPRIORITY =
            IS_LINUX ? find("setpriority", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT)) : null;

    /** The system call number of {@code sched_setattr}, which few C libraries have a function for. */
    private static final @Nullable Long SCHED_SETATTR =
            Map.of("amd64", 314L, "aarch64", 274L).get(System.getProperty("os.arch", ""));

    private static final @Nullable MethodHandle SYSCALL = IS_LINUX
            ? find(
                    "syscall",
                    FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, ADDRESS, JAVA_LONG),
                    Linker.Option.firstVariadicArg(1))
            : null;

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
                takeLongSlices(niceness);
            }
        } catch (Throwable e) {
            throw misdeclared(e);
        }
    }

    /** Niceness alone shares out the CPU, but leaves a query that wakes waiting for the next timer tick. */
    private static void takeLongSlices(int niceness) throws Throwable {
        if (SYSCALL == null || SCHED_SETATTR == null) {
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment attributes = arena.allocate(SCHED_ATTR_BYTES, Long.BYTES);
            attributes
                    .asByteBuffer()
                    .order(ByteOrder.nativeOrder())
                    .putInt(SCHED_ATTR_BYTES)
                    .putInt(SCHED_BATCH)
                    .putLong(0) // flags
                    .putInt(niceness)
                    .putInt(0) // real-time priority
                    .putLong(LONG_SLICE_NANOS);
            var _ = (long) SYSCALL.invokeExact(SCHED_SETATTR.longValue(), 0L, attributes, 0L);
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

    private static @Nullable MethodHandle find(String name, FunctionDescriptor descriptor, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.defaultLookup()
                .find(name)
                .map(symbol -> linker.downcallHandle(symbol, descriptor, options))
                .orElse(null);
    }

    private static IllegalStateException misdeclared(Throwable cause) {
        return new IllegalStateException("A native call was declared wrongly", cause);
    }
}
