package dev.sheaf.index.engine;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.segment.text.TextIndex;
import dev.sheaf.text.TextKey;
import java.util.List;
import java.util.function.Predicate;

/**
 * One index's searchable keys. Each segment and logged batch records which it has indexed, so a build has no progress
 * of its own to store: it is the rewriting of whatever lacks a key, and ends when nothing does.
 */
final class TextKeys {
    private volatile List<TextKey> all = List.of();
    private volatile List<TextKey> building = List.of();
    private volatile Runnable onBuilt = () -> {};

    /** Takes what was last stored, which holds until the index is opened. */
    void restore(List<TextKey> keys, List<TextKey> unbuilt, Runnable whenBuilt) {
        all = List.copyOf(keys);
        building = List.copyOf(unbuilt);
        onBuilt = whenBuilt;
    }

    List<TextKey> all() {
        return all;
    }

    List<TextKey> building() {
        return building;
    }

    void replace(IndexWriter writer, List<TextKey> keys) {
        // A new key counts as building until it has been looked at, so that no reader sees it active too early.
        building = keys.stream()
                .filter(key -> !all.contains(key) || building.contains(key))
                .toList();
        all = List.copyOf(keys);
        survey(writer);
    }

    /** Finds the keys that some live rows lack, or will lack when a job that began without them ends. */
    void survey(IndexWriter writer) {
        building = all.stream()
                .filter(key -> writer.isRewritingWithout(key)
                        || writer.current().parts().stream()
                                .anyMatch(part -> holds(part, text -> text.field(key) == null)))
                .toList();
    }

    /** Call it without the index's lock. */
    void reportIfBuilt() {
        if (building.isEmpty()) {
            onBuilt.run();
        }
    }

    /** The segments that no job has taken, and whose text postings are due to be written. */
    List<SegmentInfo> dueForRewrite(IndexWriter writer) {
        if (all.isEmpty()) {
            return List.of();
        }
        List<SegmentInfo> available = writer.availableSegments();
        return writer.current().segments().stream()
                .filter(part -> holds(part, text -> all.stream().anyMatch(text::needsRewrite)))
                .map(LiveSegment::info)
                .filter(available::contains)
                .toList();
    }

    SearchableKeys searchable() {
        // In this order, since a new key is among those building before it is among all.
        List<TextKey> keys = all;
        return new SearchableKeys(keys, building);
    }

    private static boolean holds(LiveSegment part, Predicate<TextIndex> test) {
        try {
            return part.liveCount() > 0 && test.test(part.segment().text());
        } catch (SheafException _) {
            // Queries and checks report the damage. Here it must not stop the index's other work.
            return false;
        }
    }
}
