package dev.sheaf.storage.cache;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.storage.objects.TransferMemory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** Reads ranges of a segment from the store side by side, joining near ones so that few requests are needed. */
final class RangeReads {
    static final int LONGEST_REQUEST = 4 << 20;

    /** So many bytes take less time than a request does to set up. */
    private static final long FREE_GAP = 16 << 10;

    /** Gaps up to this are read too, if that keeps all requests in one round trip. */
    private static final long WIDEST_GAP = 256 << 10;

    private static final int REQUESTS_AT_ONCE = ObjectStore.PARALLEL_CALLS * 3 / 4;

    /** A large download leaves most connections and memory to queries. */
    private static final int DOWNLOAD_PARTS_AT_ONCE = 4;

    private RangeReads() {}

    /** Takes ranges in order of position, which may overlap. The receiver gets each one's bytes and number, on any thread. */
    static void read(StoredSegment segment, List<FileRange> ranges, ObjIntConsumer<ByteBuffer> receiver) {
        Parallel.forEach(group(ranges), group -> {
            FileRange span = group.span();
            TransferMemory.run(span.length(), () -> {
                ByteBuffer bytes = ByteBuffer.wrap(segment.read(span));
                for (int i = group.first(); i < group.end(); i++) {
                    FileRange range = ranges.get(i);
                    receiver.accept(bytes.slice((int) (range.position() - span.position()), range.length()), i);
                }
            });
        });
    }

    /** Writes the whole segment to a new file. The check runs before each part, and may throw to stop. */
    static void download(StoredSegment segment, Path file, Runnable check) {
        try (FileChannel channel = FileChannel.open(file, CREATE_NEW, WRITE)) {
            Parallel.map(split(0, segment.bytes()), DOWNLOAD_PARTS_AT_ONCE, part -> {
                check.run();
                TransferMemory.run(
                        part.length(),
                        () -> write(channel, file, part.position(), ByteBuffer.wrap(segment.read(part))));
                return true;
            });
        } catch (IOException e) {
            throw StorageErrors.failed("write", file, e);
        }
    }

    static List<FileRange> split(long from, long to) {
        var parts = new ArrayList<FileRange>();
        for (long position = from; position < to; position += LONGEST_REQUEST) {
            parts.add(new FileRange(position, (int) Math.min(LONGEST_REQUEST, to - position)));
        }
        return parts;
    }

    static void write(FileChannel channel, Path name, long position, ByteBuffer bytes) {
        try {
            for (long next = position; bytes.hasRemaining(); ) {
                next += channel.write(bytes, next);
            }
        } catch (IOException e) {
            throw StorageErrors.failed("cache", name, e);
        }
    }

    /** The ranges from one number up to another, and the request that covers them. */
    record Group(int first, int end, FileRange span) {}

    static List<Group> group(List<FileRange> ranges) {
        long[] gaps = IntStream.range(1, ranges.size())
                .mapToLong(i -> ranges.get(i).position() - ranges.get(i - 1).end())
                .sorted()
                .toArray();
        int toJoin = ranges.size() - REQUESTS_AT_ONCE;
        long widest = toJoin <= 0 ? FREE_GAP : Math.clamp(gaps[toJoin - 1], FREE_GAP, WIDEST_GAP);
        var groups = new ArrayList<Group>();
        for (int next = 0; next < ranges.size(); ) {
            int first = next++;
            long start = ranges.get(first).position();
            long end = ranges.get(first).end();
            while (next < ranges.size()
                    && ranges.get(next).position() - end <= widest
                    && ranges.get(next).end() - start <= LONGEST_REQUEST) {
                end = Math.max(end, ranges.get(next++).end());
            }
            groups.add(new Group(first, next, new FileRange(start, (int) (end - start))));
        }
        return groups;
    }
}
