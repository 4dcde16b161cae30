package dev.sheaf.segment.writer;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.Ints;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.text.TextMerge;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntBinaryOperator;

/** Gives a new segment its text postings, once its rows have their places. */
record SegmentText(List<TextKey> keys, List<MergeSource> sources, Workspace workspace, BuildExecutor executor) {
    private static final int NO_SOURCE = -1;

    /** {@code newRows} leads from a source's number and one of its live rows to the new row. Others have no text. */
    void writeTo(Sections.Writer out, int rowCount, IntBinaryOperator newRows) {
        if (keys.isEmpty()) {
            return;
        }
        Ints sourceOfRow = workspace.ints(rowCount).setAll(_ -> NO_SOURCE);
        Ints oldRows = workspace.ints(rowCount);
        var indexes = new ArrayList<TextMerge.Source>();
        for (int i = 0; i < sources.size(); i++) {
            int source = i;
            RowSet live = sources.get(source).live();
            live.stream().forEach(row -> {
                int newRow = newRows.applyAsInt(source, row);
                sourceOfRow.set(newRow, source);
                oldRows.set(newRow, row);
            });
            indexes.add(new TextMerge.Source(
                    sources.get(source).segment().text(),
                    row -> live.contains(row) ? newRows.applyAsInt(source, row) : -1));
        }
        TextMerge.write(out, keys, indexes, rowCount, row -> metadata(sourceOfRow.get(row), oldRows.get(row)));
    }

    private Metadata metadata(int source, int row) {
        if (source == NO_SOURCE) {
            return Metadata.EMPTY;
        }
        executor.checkWanted();
        Records records = sources.get(source).segment().records();
        return records.metadataAt(records.rankOf(row));
    }
}
