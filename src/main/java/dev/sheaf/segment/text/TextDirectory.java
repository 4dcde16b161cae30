package dev.sheaf.segment.text;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.text.Analyzers;
import dev.sheaf.text.TextKey;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Says what a segment has indexed. For each key, little-endian:
 *
 * <pre>
 * the key, its language's code and the analyzers' version, each an int32 length and UTF-8
 * int32 number of runs
 * for each run, int64: its first term, the term after its last, its rows with a token, its tokens
 * </pre>
 */
final class TextDirectory {
    /** A sorted stretch of terms with their postings. The runs of one key share no row. */
    record Run(long firstTerm, long endTerm, long rows, long tokens) {}

    record Entry(String metadataKey, String language, String analyzerVersion, List<Run> runs) {
        static Entry of(TextKey key, List<Run> runs) {
            return new Entry(key.metadataKey(), key.language().code(), Analyzers.VERSION, List.copyOf(runs));
        }

        /** Whether its terms are the ones that the key's analyzer yields today. */
        boolean serves(TextKey key) {
            return metadataKey.equals(key.metadataKey())
                    && language.equals(key.language().code())
                    && analyzerVersion.equals(Analyzers.VERSION);
        }
    }

    private TextDirectory() {}

    static byte[] encode(Entry entry) {
        List<byte[]> strings = List.of(
                entry.metadataKey().getBytes(UTF_8),
                entry.language().getBytes(UTF_8),
                entry.analyzerVersion().getBytes(UTF_8));
        int length = strings.stream().mapToInt(string -> string.length).sum()
                + 4 * Integer.BYTES
                + entry.runs().size() * 4 * Long.BYTES;
        ByteBuffer bytes = ByteBuffer.allocate(length).order(LITTLE_ENDIAN);
        strings.forEach(string -> bytes.putInt(string.length).put(string));
        bytes.putInt(entry.runs().size());
        for (Run run : entry.runs()) {
            bytes.putLong(run.firstTerm())
                    .putLong(run.endTerm())
                    .putLong(run.rows())
                    .putLong(run.tokens());
        }
        return bytes.array();
    }

    static List<Entry> decode(byte[] stored) {
        ByteBuffer bytes = ByteBuffer.wrap(stored).order(LITTLE_ENDIAN);
        var entries = new ArrayList<Entry>();
        while (bytes.hasRemaining()) {
            entries.add(new Entry(string(bytes), string(bytes), string(bytes), runs(bytes)));
        }
        return entries;
    }

    private static String string(ByteBuffer bytes) {
        byte[] string = new byte[bytes.getInt()];
        bytes.get(string);
        return new String(string, UTF_8);
    }

    private static List<Run> runs(ByteBuffer bytes) {
        var runs = new ArrayList<Run>();
        for (int left = bytes.getInt(); left > 0; left--) {
            runs.add(new Run(bytes.getLong(), bytes.getLong(), bytes.getLong(), bytes.getLong()));
        }
        return runs;
    }
}
