package dev.sheaf.launcher;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.CallingConvention;
import com.kenai.jffi.HeapInvocationBuffer;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.Library;
import com.kenai.jffi.MemoryIO;
import com.kenai.jffi.Type;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;

/** Calls the C library from a Java that has no linker of its own. See {@link Libc}. */
final class JffiCalls implements BiConsumer<String, List<Object>> {
    private static final int ROOM_BYTES = 512 << 10;

    private JffiCalls() {}

    /** Loads jffi's native library from the first folder that can run it, and leaves no file behind. */
    static JffiCalls load() throws IOException {
        // Otherwise jffi uses sun.misc.Unsafe, and newer JVMs print a warning about that.
        System.setProperty("jffi.unsafe.disabled", "true");
        String temporary = System.getProperty("jffi.extract.dir", System.getProperty("java.io.tmpdir"));
        for (String parent :
                Arrays.asList(temporary, "/dev/shm", System.getProperty("user.home"), System.getProperty("user.dir"))) {
            if (loadIn(parent)) {
                return new JffiCalls();
            }
        }
        throw new IOException("no native library can be loaded from " + temporary);
    }

    private static boolean loadIn(String parent) {
        File folder;
        try {
            // A server removes a folder of this name if a kill has left one.
            folder = Files.createTempDirectory(Paths.get(parent), "sheaf-scratch-")
                    .toFile();
        } catch (IOException e) {
            return false;
        }
        try {
            // jffi cannot try twice, so the folder is tested first.
            File trial = Files.write(new File(folder, "trial").toPath(), new byte[ROOM_BYTES])
                    .toFile();
            if (!trial.setExecutable(true) || !trial.canExecute() || !trial.delete()) {
                return false;
            }
            System.setProperty("jffi.extract.dir", folder.getAbsolutePath());
            return Library.getDefault() != null;
        } catch (IOException e) {
            return false;
        } finally {
            File[] files = folder.listFiles();
            for (File file : files == null ? new File[0] : files) {
                file.delete();
            }
            folder.delete();
        }
    }

    @Override
    public void accept(String function, List<Object> arguments) {
        long address = Library.getDefault().getSymbolAddress(function);
        if (address == 0) {
            throw new UnsatisfiedLinkError("no " + function);
        }
        Type[] types = new Type[arguments.size()];
        Arrays.fill(types, Type.POINTER);
        int fixed = function.equals("fcntl") ? 2 : types.length;
        CallContext shape = CallContext.getCallContext(Type.SINT, fixed, types, CallingConvention.DEFAULT, false);
        HeapInvocationBuffer words = new HeapInvocationBuffer(shape);
        for (Object argument : arguments) {
            words.putAddress(word(argument));
        }
        Invoker.getInstance().invokeInt(shape, address, words);
    }

    private static long word(Object argument) {
        MemoryIO memory = MemoryIO.getInstance();
        if (argument instanceof byte[]) {
            byte[] text = (byte[]) argument;
            long address = memory.allocateMemory(text.length + 1L, true);
            memory.putByteArray(address, text, 0, text.length);
            return address;
        }
        if (argument instanceof List) {
            List<?> texts = (List<?>) argument;
            long pointerSize = Type.POINTER.size();
            long pointers = memory.allocateMemory((texts.size() + 1) * pointerSize, true);
            for (int i = 0; i < texts.size(); i++) {
                memory.putAddress(pointers + i * pointerSize, word(texts.get(i)));
            }
            return pointers;
        }
        return (Integer) argument;
    }
}
