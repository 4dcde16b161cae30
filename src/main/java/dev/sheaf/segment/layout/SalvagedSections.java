package dev.sheaf.segment.layout;

import dev.sheaf.storage.BitFlips;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Opens a damaged segment or batch as far as it can be. What is missing reads as zeros, and so fails its checksums. */
public final class SalvagedSections {
    private SalvagedSections() {}

    /**
     * Empty if no header can be read.
     *
     * @param values for each LMDB key, where its value may be, the likeliest first
     */
    public static Optional<Sections> inFile(Path file, Map<Long, List<Extent>> values, Arena arena) {
        return Stream.of(Sections.HEADER_KEY, Sections.SPARE_HEADER_KEY)
                .flatMap(key -> values.getOrDefault(key, List.of()).stream())
                .flatMap(value -> header(file, value).stream())
                .findFirst()
                .map(header -> {
                    var taken = new HashSet<Long>();
                    return new Sections(
                            file,
                            header,
                            (key, bytes) -> values.getOrDefault(key, List.of()).stream()
                                    .filter(value -> value.length() == Sections.leadFor(bytes) + bytes)
                                    .map(value -> value.address() + Sections.leadFor(bytes))
                                    // One value would pass its checksums in the place of another of the same size.
                                    .filter(address -> !taken.contains(address))
                                    .max(Comparator.comparing(address -> startsSoundly(address, bytes)))
                                    .filter(taken::add)
                                    .orElseGet(() -> arena.allocate(bytes).address()));
                });
    }

    /** Empty if the header cannot be read. */
    public static Optional<Sections> inValue(Path file, Extent value, Arena arena) {
        return header(file, value)
                .map(header -> Sections.inValue(
                        file, value, header, bytes -> arena.allocate(bytes).address()));
    }

    private static Optional<Header> header(Path file, Extent value) {
        byte[] stored = new byte[Math.min(value.length(), Header.WRITTEN_BYTES)];
        Memory.getBytes(value.address(), stored, 0, stored.length);
        return BitFlips.undo(stored, bytes -> Header.decode(file, ByteBuffer.wrap(bytes)))
                .map(bytes -> Header.decode(file, ByteBuffer.wrap(bytes)));
    }

    /** Whether a chunk's first block passes its checksum. */
    private static boolean startsSoundly(long address, int storedBytes) {
        int blocks = Math.ceilDiv(storedBytes, Section.BLOCK_BYTES + Integer.BYTES);
        int dataBytes = storedBytes - blocks * Integer.BYTES;
        return Memory.checksum(Memory.view(address, Math.min(dataBytes, Section.BLOCK_BYTES)))
                == Memory.getInt(address + dataBytes);
    }
}
