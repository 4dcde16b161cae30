package dev.sheaf.launcher;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;

/** The few functions of the C library that replacing a process takes. */
final class Libc {
    private static final int F_SETFD = 2;
    private static final int FD_CLOEXEC = 1;

    /** Takes a function's name and its arguments: integers, strings as bytes, and lists of strings. */
    private final BiConsumer<String, List<Object>> calls;

    private Libc(BiConsumer<String, List<Object>> calls) {
        this.calls = calls;
    }

    @SuppressWarnings("unchecked")
    static Libc load() throws IOException, ReflectiveOperationException {
        if (!JavaHomes.isNewEnough()) {
            return new Libc(JffiCalls.load());
        }
        return new Libc(Class.forName("dev.sheaf.launcher.modern.ForeignCalls")
                .asSubclass(BiConsumer.class)
                .getConstructor()
                .newInstance());
    }

    void setenv(String name, String value) {
        call("setenv", name.getBytes(US_ASCII), value.getBytes(US_ASCII), 1);
    }

    void unsetenv(String name) {
        call("unsetenv", (Object) name.getBytes(US_ASCII));
    }

    void closeOnExec(int descriptor) {
        call("fcntl", descriptor, F_SETFD, FD_CLOEXEC);
    }

    /** Returns only if it fails. */
    void execv(List<byte[]> argv) {
        call("execv", argv.get(0), argv);
    }

    private void call(String function, Object... arguments) {
        calls.accept(function, Arrays.asList(arguments));
    }
}
