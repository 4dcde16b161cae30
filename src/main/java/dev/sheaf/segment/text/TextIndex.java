package dev.sheaf.segment.text;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The text keys that one segment has indexed. They may differ from those that its index has now. */
public final class TextIndex {
    /** Each run costs every query a search of its terms. */
    private static final int MOST_RUNS = 4;

    private final Sections sections;
    private final int rowCount;
    private volatile @Nullable List<TextField> fields;

    public TextIndex(Sections sections, int rowCount) {
        this.sections = sections;
        this.rowCount = rowCount;
    }

    /** Null if the segment lacks the key, or indexed it with another language or version of the analyzers. */
    public @Nullable TextField field(TextKey key) {
        for (TextField field : fields()) {
            if (field.entry().serves(key)) {
                return field;
            }
        }
        return null;
    }

    /** Whether a rewrite is due: the key is missing, or lies in so many runs that they should be joined. */
    public boolean needsRewrite(TextKey key) {
        TextField field = field(key);
        return field == null || field.entry().runs().size() > MOST_RUNS;
    }

    /** Whether postings are in order, and agree with the stored lengths, totals and best scores. */
    public boolean isConsistent() {
        return sections.get(SectionKind.TEXT_LENGTHS).count() == (long) fields().size() * rowCount
                && fields().stream().allMatch(field -> new TextCheck(field).passes());
    }

    /** Read on first use, so that damage here keeps no other read from working. */
    private List<TextField> fields() {
        List<TextField> known = fields;
        if (known == null) {
            Section directory = sections.get(SectionKind.TEXT_DIRECTORY);
            var read = new ArrayList<TextField>();
            for (TextDirectory.Entry entry : TextDirectory.decode(directory.getBytes(0, directory.count()))) {
                read.add(new TextField(entry, TextSections.of(sections), (long) read.size() * rowCount, rowCount));
            }
            known = List.copyOf(read);
            fields = known;
        }
        return known;
    }
}
