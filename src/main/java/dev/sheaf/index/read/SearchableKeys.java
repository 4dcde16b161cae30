package dev.sheaf.index.read;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.List;

/**
 * An index's keys for searches by words.
 *
 * @param building those that cannot be searched yet
 */
public record SearchableKeys(List<TextKey> all, List<TextKey> building) {
    /** The key of each text. */
    public List<TextKey> toSearch(List<QueryText> texts) {
        var keys = new ArrayList<TextKey>(texts.size());
        for (QueryText text : texts) {
            keys.add(named(text.metadataKey()));
            if (building.contains(keys.getLast())) {
                throw stillBuilding(keys.getLast());
            }
        }
        return keys;
    }

    static void requireIndexed(List<TextKey> keys, Snapshot snapshot) {
        for (TextKey key : keys) {
            for (LiveSegment part : snapshot.parts()) {
                if (part.liveCount() > 0 && part.segment().text().field(key) == null) {
                    throw stillBuilding(key);
                }
            }
        }
    }

    private TextKey named(String metadataKey) {
        for (TextKey key : all) {
            if (key.metadataKey().equals(metadataKey)) {
                return key;
            }
        }
        List<String> names =
                all.stream().map(key -> Quote.text(key.metadataKey())).toList();
        throw SheafException.invalid("The metadata key " + Quote.text(metadataKey)
                + " is not configured for text search. Add it with UpdateMetadataConfiguration"
                + (names.isEmpty() ? "." : ", or search " + String.join(" or ", names) + "."));
    }

    private static SheafException stillBuilding(TextKey key) {
        return SheafException.invalid("The text search configuration of " + Quote.text(key.metadataKey())
                + " is still BUILDING. Query it once the index's description shows it ACTIVE.");
    }
}
