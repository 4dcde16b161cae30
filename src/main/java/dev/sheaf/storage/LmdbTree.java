package dev.sheaf.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Checks an LMDB file's B-tree with plain, bounded reads. LMDB trusts its pages: given a truncated or scribbled file
 * it reads outside the map and kills the JVM, so no stored file reaches it before passing here.
 *
 * <p>Those pages have no checksums, but Sheaf's use of them leaves nothing open: each transaction adds one value, and
 * no two values share a page. A flipped bit that would lead to older or other data breaks one of those rules.
 *
 * <p>The offsets are those of LMDB's data format 1 on 64-bit machines.
 */
public final class LmdbTree {
    static final int PAGE_HEADER = 16;
    static final int PAGE_FLAGS = 10;
    static final int PAGE_LOWER = 12;
    private static final int BRANCH_PAGE = 1;
    static final int LEAF_PAGE = 2;

    private static final int META_MAGIC = 16;
    private static final int META_PAGE_SIZE = 40;
    private static final int META_FLAGS = 92;
    private static final int META_DEPTH = 94;
    private static final int META_ENTRIES = 120;
    private static final int META_ROOT = 128;
    private static final int META_LAST_PAGE = 136;
    private static final int META_TRANSACTION = 144;
    private static final int META_BYTES = 152;
    private static final int MAGIC = 0xBEEFC0DE;

    static final int NODE_HEADER = 8;
    static final int OVERFLOW_NODE = 1;
    private static final int DEEPEST = 8;

    /** LMDB may count a few last pages that it freed before it ever wrote them. */
    private static final int UNWRITTEN_PAGES = 64;

    static final int LARGEST_PAGE = 1 << 16;

    private final Path file;
    private final FileChannel channel;
    private final Map<Long, ByteBuffer> pages = new HashMap<>();
    private final SortedMap<Long, FileRange> values = new TreeMap<>();

    /** Where each run of pages that is in use starts, and ends. */
    private final NavigableMap<Long, Long> usedBytes = new TreeMap<>();

    private long fileBytes;
    private int pageSize;

    private LmdbTree(Path file, FileChannel channel) {
        this.file = file;
        this.channel = channel;
    }

    public static LmdbTree verify(Path file, FileChannel channel) throws IOException {
        var tree = new LmdbTree(file, channel);
        tree.verify();
        return tree;
    }

    /** The same for a file that another process may be adding to, and whose pages it then reuses. */
    public static LmdbTree verifyBesideWriter(Path file, FileChannel channel) throws IOException {
        return SteadyRead.of(channel, LARGEST_PAGE + META_BYTES, () -> verify(file, channel));
    }

    public static boolean isLmdb(FileChannel channel) throws IOException {
        return hasMetaPageAt(channel, 0);
    }

    static boolean hasMetaPageAt(FileChannel channel, long position) throws IOException {
        ByteBuffer magic = new FileRange(position + META_MAGIC, Integer.BYTES)
                .read(channel)
                .order(ByteOrder.nativeOrder());
        return magic.remaining() == Integer.BYTES && magic.getInt() == MAGIC;
    }

    /** The meta and tree pages, by their position in the file. */
    public Map<Long, ByteBuffer> pages() {
        return pages;
    }

    public SortedMap<Long, FileRange> values() {
        return values;
    }

    private void verify() throws IOException {
        ByteBuffer first = meta(0);
        pageSize = first.getInt(META_PAGE_SIZE);
        require(
                Integer.bitCount(pageSize) == 1 && pageSize >= 512 && pageSize <= LARGEST_PAGE,
                "its page size is wrong");
        ByteBuffer second = meta(pageSize);
        fileBytes = channel.size();
        long lead = second.getLong(META_TRANSACTION) - first.getLong(META_TRANSACTION);
        ByteBuffer meta = lead > 0 ? second : first;
        require(
                lead >= -1
                        && lead <= 1
                        && (lead != 0 || first.getLong(META_TRANSACTION) == 0)
                        && (first.getLong(META_TRANSACTION) & 1) == 0
                        && first.getLong(META_TRANSACTION) == first.getLong(META_ENTRIES)
                        && second.getLong(META_TRANSACTION) == second.getLong(META_ENTRIES)
                        && second.getInt(META_PAGE_SIZE) == pageSize,
                "its two meta pages disagree");
        long lastPage = meta.getLong(META_LAST_PAGE);
        require(lastPage >= 1 && lastPage < fileBytes / pageSize + UNWRITTEN_PAGES, "it is truncated");
        int depth = meta.getShort(META_DEPTH);
        long root = meta.getLong(META_ROOT);
        require(meta.getShort(META_FLAGS) == 0 && depth >= 0 && depth <= DEEPEST, "its meta page is wrong");
        long entries = depth == 0 && root == -1 ? 0 : entries(root, depth);
        require(entries == meta.getLong(META_ENTRIES), "it has lost entries");
    }

    private ByteBuffer meta(long offset) throws IOException {
        ByteBuffer meta = read(offset, META_BYTES);
        require(meta.getInt(META_MAGIC) == MAGIC, "it does not start like an LMDB file");
        return meta;
    }

    private long entries(long pageNumber, int depth) throws IOException {
        use(pageNumber, pageSize);
        require(depth > 0, "its tree is too deep");
        ByteBuffer page = read(pageNumber * pageSize, pageSize);
        boolean isLeaf = depth == 1;
        int lower = page.getChar(PAGE_LOWER);
        int nodes = (lower - PAGE_HEADER) / Short.BYTES;
        String finding = "page " + pageNumber + " is malformed";
        require(
                page.getLong(0) == pageNumber && page.getChar(PAGE_FLAGS) == (isLeaf ? LEAF_PAGE : BRANCH_PAGE),
                finding);
        require(lower <= pageSize && nodes >= (isLeaf ? 1 : 2), finding);
        long entries = isLeaf ? nodes : 0;
        for (int i = 0; i < nodes; i++) {
            int node = page.getChar(PAGE_HEADER + i * Short.BYTES);
            require(node >= lower && node + NODE_HEADER <= pageSize, finding);
            long size = Integer.toUnsignedLong(page.getInt(node));
            long flags = page.getChar(node + 4);
            int value = node + NODE_HEADER + page.getChar(node + 6);
            if (!isLeaf) {
                require(value <= pageSize, finding);
                entries += entries(size | (flags << 32), depth - 1);
                continue;
            }
            require(value == node + NODE_HEADER + Long.BYTES && size <= Integer.MAX_VALUE, finding);
            long position = pageNumber * pageSize + value;
            if (flags == OVERFLOW_NODE) {
                require(value + Long.BYTES <= pageSize, finding);
                use(page.getLong(value), PAGE_HEADER + size);
                position = page.getLong(value) * pageSize + PAGE_HEADER;
            } else {
                require(flags == 0 && value + size <= pageSize, finding);
            }
            long key = Long.reverseBytes(page.getLong(node + NODE_HEADER));
            require(values.isEmpty() || key > values.lastKey(), "its keys are out of order");
            values.put(key, new FileRange(position, (int) size));
        }
        return entries;
    }

    private void use(long pageNumber, long bytes) {
        require(
                pageNumber >= 2 && pageNumber < fileBytes / pageSize && pageNumber * pageSize + bytes <= fileBytes,
                "it is truncated, or points past its end");
        long start = pageNumber * pageSize;
        Map.Entry<Long, Long> before = usedBytes.lowerEntry(start + bytes);
        require(before == null || before.getValue() <= start, "it uses page " + pageNumber + " twice");
        usedBytes.put(start, start + bytes);
    }

    private ByteBuffer read(long offset, int length) throws IOException {
        ByteBuffer bytes = new FileRange(offset, length).read(channel).order(ByteOrder.nativeOrder());
        require(bytes.remaining() == length, "it is truncated");
        pages.put(offset, bytes);
        return bytes;
    }

    private void require(boolean holds, String finding) {
        if (!holds) {
            throw StorageErrors.damaged(file, finding);
        }
    }
}
