package dev.sheaf.segment.postings;

import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.SortedMerge;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntBinaryOperator;
import org.jspecify.annotations.Nullable;

/** Writes the postings of several segments as one, adding the date terms that a source lacks. */
public final class PostingsMerge {
    private final List<Postings> sources;
    private final IntBinaryOperator newRows;
    private final Postings.Writer out;

    /** Lists each source's terms under its number, and its derived dates under that number's complement. */
    private final SortedMerge terms = new SortedMerge();

    /** For each source, those of the field in hand. */
    private final DerivedDates[] derived;

    private @Nullable Terms field;

    /** @param newRows from a source's number and one of its rows to the new row, or to a negative number if it is dead */
    public PostingsMerge(List<Postings> sources, IntBinaryOperator newRows, Postings.Writer out) {
        this.sources = sources;
        this.newRows = newRows;
        this.out = out;
        derived = new DerivedDates[sources.size()];
    }

    public void run() {
        for (int source = 0; source < sources.size(); source++) {
            ByteStrings sourceTerms = sources.get(source).terms();
            terms.add(source, 0, sourceTerms.count(), _ -> true, sourceTerms::get);
        }
        while (!terms.isEmpty()) {
            byte[] term = terms.string();
            if (Terms.couldSpellDate(term) && (field == null || !field.owns(term))) {
                field = Terms.ofTerm(term);
                deriveDates(field);
            }
            for (; !terms.isEmpty() && Arrays.equals(terms.string(), term); terms.advance()) {
                int list = terms.source();
                copyRows(list < 0 ? ~list : list, list < 0 ? derived[~list].textTerm(terms.index()) : terms.index());
            }
            out.endTerm(term);
        }
    }

    /** A field's dates sort after its text, so they can join the merge this late, one field at a time. */
    private void deriveDates(Terms field) {
        for (int source = 0; source < sources.size(); source++) {
            if (!sources.get(source).hasDateTerms(field)) {
                derived[source] = new DerivedDates(sources.get(source).terms(), field);
                terms.add(~source, 0, derived[source].count(), _ -> true, derived[source]::term);
            }
        }
    }

    private void copyRows(int source, long term) {
        sources.get(source).forEachRow(term, term + 1, row -> {
            int newRow = newRows.applyAsInt(source, row);
            if (newRow >= 0) {
                out.addRow(newRow);
            }
        });
    }
}
