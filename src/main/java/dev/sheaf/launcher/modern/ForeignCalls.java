package dev.sheaf.launcher.modern;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.function.BiConsumer;

/** Calls the C library through the JDK's own linker, which needs no temporary folder. See the launcher's Libc. */
public final class ForeignCalls implements BiConsumer<String, List<Object>> {
    private static final Linker LINKER = Linker.nativeLinker();

    /** One shape for every call, as each costs time to link. A function ignores the words that it does not take. */
    private static final FunctionDescriptor THREE_WORDS =
            FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG);

    @Override
    public void accept(String function, List<Object> arguments) {
        MemorySegment address = LINKER.defaultLookup().findOrThrow(function);
        MethodHandle call = function.equals("fcntl")
                ? LINKER.downcallHandle(THREE_WORDS, Linker.Option.firstVariadicArg(2))
                : LINKER.downcallHandle(THREE_WORDS);
        long[] words = new long[3];
        for (int i = 0; i < arguments.size(); i++) {
            words[i] = word(arguments.get(i));
        }
        try {
            var _ = (int) call.invokeExact(address, words[0], words[1], words[2]);
        } catch (Throwable e) {
            throw new IllegalStateException("Could not call " + function, e);
        }
    }

    private static long word(Object argument) {
        if (argument instanceof byte[] text) {
            return Arena.global()
                    .allocate(text.length + 1L)
                    .copyFrom(MemorySegment.ofArray(text))
                    .address();
        }
        if (argument instanceof List<?> texts) {
            MemorySegment pointers = Arena.global().allocate(ADDRESS, texts.size() + 1L);
            for (int i = 0; i < texts.size(); i++) {
                pointers.setAtIndex(JAVA_LONG, i, word(texts.get(i)));
            }
            return pointers.address();
        }
        return (Integer) argument;
    }
}
