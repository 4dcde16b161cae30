package dev.sheaf.launcher;

import com.kenai.jffi.Function;
import com.kenai.jffi.HeapInvocationBuffer;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.Library;
import com.kenai.jffi.MemoryIO;
import com.kenai.jffi.Type;
import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Calls {@code execv}, so that the new JVM keeps this one's process id, signals and standard streams. */
final class Exec {
    private static final Charset NATIVE = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

    private Exec() {}

    /**
     * Returns only if this system cannot do it.
     *
     * @param start the program and its first options; this process's own arguments follow them
     */
    static void replaceProcess(List<String> start, String[] args, boolean switchToUtf8) {
        if (File.separatorChar != '/') {
            return;
        }
        // Otherwise jffi uses sun.misc.Unsafe, and newer JVMs print a warning about that.
        System.setProperty("jffi.unsafe.disabled", "true");
        try {
            List<byte[]> argv = encoded(start);
            argv.addAll(ownArguments(args));
            int pointerSize = Type.POINTER.size();
            MemoryIO memory = MemoryIO.getInstance();
            long pointers = memory.allocateMemory((argv.size() + 1L) * pointerSize, true);
            for (int i = 0; i < argv.size(); i++) {
                memory.putAddress(pointers + (long) i * pointerSize, cString(argv.get(i)));
            }
            if (switchToUtf8) {
                call("setenv", cString("LC_ALL".getBytes(NATIVE)), cString("C.UTF-8".getBytes(NATIVE)), 1);
            }
            call("execv", memory.getAddress(pointers), pointers);
        } catch (LinkageError | RuntimeException e) {
            System.err.println("sheaf: running Java as a child process, since this one cannot be replaced: "
                    + String.valueOf(e.getMessage()).split("\n", 2)[0]);
        }
    }

    /** Linux keeps the arguments as bytes, the user's JVM options among them, which no decoding has touched. */
    private static List<byte[]> ownArguments(String[] args) {
        byte[] line;
        try {
            line = Files.readAllBytes(Paths.get("/proc/self/cmdline"));
        } catch (IOException e) {
            return encoded(Launcher.sameArguments(args));
        }
        List<byte[]> arguments = new ArrayList<>();
        int from = 0;
        for (int i = 0; i < line.length; i++) {
            if (line[i] == 0) {
                arguments.add(Arrays.copyOfRange(line, from, i));
                from = i + 1;
            }
        }
        return arguments.subList(1, arguments.size());
    }

    private static List<byte[]> encoded(List<String> texts) {
        List<byte[]> bytes = new ArrayList<>();
        for (String text : texts) {
            bytes.add(text.getBytes(NATIVE));
        }
        return bytes;
    }

    private static long cString(byte[] bytes) {
        long address = MemoryIO.getInstance().allocateMemory(bytes.length + 1L, true);
        MemoryIO.getInstance().putByteArray(address, bytes, 0, bytes.length);
        return address;
    }

    private static void call(String name, long... words) {
        long address = Library.getDefault().getSymbolAddress(name);
        if (address == 0) {
            throw new UnsatisfiedLinkError("no " + name);
        }
        Type[] types = new Type[words.length];
        Arrays.fill(types, Type.POINTER);
        Function function = new Function(address, Type.SINT, types);
        HeapInvocationBuffer arguments = new HeapInvocationBuffer(function);
        for (long word : words) {
            arguments.putAddress(word);
        }
        Invoker.getInstance().invokeInt(function, arguments);
    }
}
