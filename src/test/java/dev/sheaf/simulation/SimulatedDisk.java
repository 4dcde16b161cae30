package dev.sheaf.simulation;

import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.local.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * A disk over a real folder, on which nothing is durable unless it was synced. Its calls fail at random, and it stops
 * dead at a chosen one. It is for one thread, so a seed decides all that it does.
 */
final class SimulatedDisk implements Disk {
    /** Files that the server keeps with no help from its disk, and can do without. */
    private static final Set<String> UNTRACKED = Set.of("lock", "ballast");

    private final Path root;
    private final Random random;
    private final Predicate<String> skipsSync;
    private Inode.Folder top;
    private double failureRate;
    private long callsLeft = Long.MAX_VALUE;
    private Runnable onStop = () -> {};

    /** The predicate sees the place in the code that asks for each sync, and may have it left out. */
    SimulatedDisk(Path root, Random random, Predicate<String> skipsSync) throws IOException {
        this.root = root;
        this.random = random;
        this.skipsSync = skipsSync;
        top = (Inode.Folder) adopt(root);
    }

    void run(long calls, double failureRate, Runnable onStop) {
        callsLeft = calls;
        this.failureRate = failureRate;
        this.onStop = onStop;
    }

    boolean isStopped() {
        return callsLeft <= 0;
    }

    /** Leaves the folder as a power cut might. With no call to this, a stop is a {@code kill -9}. */
    void losePower() throws IOException {
        observe(root, top);
        for (Path child : DurableFiles.children(root)) {
            if (!UNTRACKED.contains(name(child))) {
                DurableFiles.deleteTree(child);
            }
        }
        restore(root, top);
        top = (Inode.Folder) adopt(root);
    }

    @Override
    public Output create(Path file) throws IOException {
        call();
        Output real = LOCAL.create(file);
        var inode = new Inode.File(new byte[0]);
        parent(file).change(names -> names.put(name(file), inode));
        return new Output() {
            @Override
            public void write(long position, ByteBuffer bytes) throws IOException {
                boolean wasStopped = isStopped();
                try {
                    call();
                } catch (IOException e) {
                    real.write(
                            position,
                            bytes.slice(bytes.position(), wasStopped ? 0 : random.nextInt(bytes.remaining())));
                    throw e;
                }
                real.write(position, bytes);
            }

            @Override
            public void sync() throws IOException {
                SimulatedDisk.this.sync(file);
            }

            @Override
            public void close() throws IOException {
                real.close();
            }
        };
    }

    @Override
    public void createFolder(Path folder) throws IOException {
        call();
        LOCAL.createFolder(folder);
        var inode = new Inode.Folder();
        parent(folder).change(names -> names.put(name(folder), inode));
    }

    @Override
    public void sync(Path path) throws IOException {
        if (skipsSync.test(caller())) {
            return;
        }
        switch (find(path)) {
            case Inode.Folder folder -> {
                call();
                folder.sync();
            }
            case Inode.File file -> {
                observe(path, file);
                try {
                    call();
                } catch (IOException e) {
                    if (!isStopped()) {
                        file.failSync(random);
                    }
                    throw e;
                }
                file.sync();
            }
        }
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        call();
        Inode inode = find(from);
        LOCAL.rename(from, to);
        parent(to).change(names -> {
            names.values().remove(inode);
            names.put(name(to), inode);
        });
    }

    @Override
    public void delete(Path path) throws IOException {
        if (Files.notExists(path)) {
            return;
        }
        Inode inode = find(path);
        if (inode instanceof Inode.Folder) {
            for (Path child : DurableFiles.children(path)) {
                delete(child);
            }
        }
        call();
        observe(path, inode);
        LOCAL.delete(path);
        parent(path).change(names -> names.remove(name(path), inode));
    }

    private void call() throws IOException {
        if (--callsLeft == 0) {
            onStop.run();
        }
        if (isStopped()) {
            throw new IOException("The machine has stopped");
        }
        if (random.nextDouble() < failureRate) {
            throw new IOException(random.nextInt(4) == 0 ? "No space left on device" : "Input/output error");
        }
    }

    /** The methods of the storage that lead to a sync, with the line of the innermost. */
    private static String caller() {
        List<StackWalker.StackFrame> frames = StackWalker.getInstance()
                .walk(all -> all.dropWhile(frame -> !isInStorage(frame))
                        .takeWhile(SimulatedDisk::isInStorage)
                        .toList());
        return frames.reversed().stream()
                        .map(StackWalker.StackFrame::getMethodName)
                        .filter(method -> !method.matches("lambda.*|attempt|changing"))
                        .collect(Collectors.joining(" > "))
                + ":" + frames.getFirst().getLineNumber();
    }

    private static boolean isInStorage(StackWalker.StackFrame frame) {
        return frame.getClassName().startsWith(Disk.class.getPackageName());
    }

    private static Inode adopt(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return new Inode.File(Files.readAllBytes(path));
        }
        var folder = new Inode.Folder();
        for (Path child : DurableFiles.children(path)) {
            if (!UNTRACKED.contains(name(child))) {
                Inode inode = adopt(child);
                folder.change(names -> names.put(name(child), inode));
            }
        }
        folder.sync();
        return folder;
    }

    private static void observe(Path path, Inode inode) throws IOException {
        switch (inode) {
            case Inode.File file -> file.observe(Files.readAllBytes(path));
            case Inode.Folder folder -> {
                for (var child : folder.visible.entrySet()) {
                    observe(path.resolve(child.getKey()), child.getValue());
                }
            }
        }
    }

    private void restore(Path path, Inode inode) throws IOException {
        switch (inode) {
            case Inode.File file -> Files.write(path, file.afterPowerCut(random));
            case Inode.Folder folder -> {
                Files.createDirectories(path);
                for (var child : folder.afterPowerCut(random).entrySet()) {
                    restore(path.resolve(child.getKey()), child.getValue());
                }
            }
        }
    }

    private Inode find(Path path) throws NoSuchFileException {
        Inode inode = path.equals(root) ? top : parent(path).visible.get(name(path));
        if (inode == null) {
            throw new NoSuchFileException(path.toString());
        }
        return inode;
    }

    private Inode.Folder parent(Path path) throws NoSuchFileException {
        return (Inode.Folder) find(path.getParent());
    }

    private static String name(Path path) {
        return path.getFileName().toString();
    }
}
