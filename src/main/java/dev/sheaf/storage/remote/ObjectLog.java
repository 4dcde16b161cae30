package dev.sheaf.storage.remote;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Format;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.storage.objects.TransferMemory;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** A log as one object for each entry, and a copy of them all in native memory. */
final class ObjectLog implements AppendableLog {
    /** "SHLO" in ASCII. */
    private static final int MAGIC = 0x4F4C4853;

    static final int HEADER_BYTES = 16;
    private static final int CACHE_LINE = 64;

    private final Arena memory = Arena.ofShared();
    private final List<Extent> entries = new ArrayList<>();
    private final ObjIntConsumer<byte[]> store;
    private final AtomicLong bytes = new AtomicLong();

    /** @param store makes an entry's object durable, given its number */
    ObjectLog(ObjIntConsumer<byte[]> store) {
        this.store = store;
    }

    /** Fetches entries of about these sizes side by side, from the given number on. */
    static Log read(Path name, int first, List<Long> sizes, IntFunction<byte[]> fetch) {
        var log = new ObjectLog((_, _) -> {
            throw new IllegalStateException("A log that was read is not added to");
        });
        try {
            log.entries.addAll(Parallel.map(
                    IntStream.range(0, sizes.size()).boxed().toList(), number -> {
                        var entry = new Extent[1];
                        TransferMemory.run(
                                sizes.get(number),
                                () -> entry[0] = log.keep(checked(name, first + number, fetch.apply(first + number))));
                        return entry[0];
                    }));

            return log;
        } catch (RuntimeException e) {
            log.close();
            throw e;
        }
    }

    @Override
    public Extent append(List<ByteBuffer> pieces) {
        int length =
                Math.toIntExact(pieces.stream().mapToLong(ByteBuffer::remaining).sum() + HEADER_BYTES);
        ByteBuffer object = ByteBuffer.allocate(length).put(header(Format.VERSION, entries.size()));
        pieces.forEach(piece -> object.put(piece.duplicate()));
        store.accept(object.array(), entries.size());
        entries.add(keep(object.array()));

        return entries.getLast();
    }

    @Override
    public List<Extent> entries() {
        return List.copyOf(entries);
    }

    @Override
    public long bytes() {
        return bytes.get();
    }

    @Override
    public void close() {
        memory.close();
    }

    private Extent keep(byte[] object) {
        long address = memory.allocate(object.length, CACHE_LINE).address();
        Memory.putBytes(address, object);
        bytes.addAndGet(object.length);
        return new Extent(address + HEADER_BYTES, object.length - HEADER_BYTES);
    }

    private static byte[] checked(Path name, int number, byte[] object) {
        ByteBuffer found = ByteBuffer.wrap(object, 0, Math.min(object.length, HEADER_BYTES))
                .order(LITTLE_ENDIAN);
        if (object.length < HEADER_BYTES || !found.equals(header(found.getInt(Integer.BYTES), number))) {
            throw StorageErrors.damaged(name, "batch " + number + " does not start like one");
        }
        StorageErrors.requireKnownVersion(name, found.getInt(Integer.BYTES));
        return object;
    }

    private static ByteBuffer header(int version, int number) {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).order(LITTLE_ENDIAN);
        header.putInt(MAGIC).putInt(version).putInt(number);
        return header.putInt(Memory.checksum(header.slice(0, header.position())))
                .flip();
    }
}
