package dev.sheaf.segment.postings;

import dev.sheaf.filter.Dates;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.MetadataFields;
import dev.sheaf.filter.Scalar;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Makes the postings of a batch from its rows' metadata. */
public final class PostingsBuilder {
    /** Nested names can give a batch a million fields. Past this many, they share a sorter, as each takes 300 bytes. */
    private static final int MOST_SORTERS = 4_096;

    private static final byte[] ANY_FIELD = {};

    private final List<String> nonFilterableKeys;
    private final NavigableMap<byte[], TermSorter> sorters = new TreeMap<>(Arrays::compareUnsigned);

    public PostingsBuilder(List<String> nonFilterableKeys) {
        this.nonFilterableKeys = nonFilterableKeys;
    }

    /** A quick estimate, from above, of a row's terms: one for each value and each object, and more for a date. */
    public static long mostTerms(Metadata metadata) {
        long terms = 0;
        for (byte character : metadata.json()) {
            terms += character == ',' || character == '{' || character == '-' ? 1 : 0;
        }
        return terms;
    }

    public void add(Metadata metadata, int row) {
        for (Metadata.Field field :
                MetadataFields.read(metadata, nonFilterableKeys).filterable()) {
            var terms = new Terms(field.name());
            TermSorter sorter = sorterFor(terms.field());
            if (field.isArray() || field.values().isEmpty()) {
                sorter.add(terms.array(), row);
            }
            var instants = new HashSet<BigDecimal>();
            field.values().stream().distinct().forEach(value -> {
                sorter.add(terms.of(value), row);
                BigDecimal seconds = value instanceof Scalar.Text(String text) ? Dates.epochSeconds(text) : null;
                if (seconds != null && instants.add(seconds)) {
                    sorter.add(terms.date(seconds), row);
                }
            });
        }
    }

    private TermSorter sorterFor(byte[] field) {
        if (sorters.size() == MOST_SORTERS) {
            var shared = new TermSorter(ANY_FIELD);
            while (!sorters.isEmpty()) {
                sorters.pollFirstEntry().getValue().copyTo(shared);
            }
            sorters.put(ANY_FIELD, shared);
        }
        return sorters.computeIfAbsent(sorters.containsKey(ANY_FIELD) ? ANY_FIELD : field, TermSorter::new);
    }

    public void writeTo(Postings.Writer postings) {
        while (!sorters.isEmpty()) {
            sorters.pollFirstEntry().getValue().writeTo(postings);
        }
    }
}
