package dev.sheaf.text;

import java.util.List;
import java.util.stream.IntStream;

/**
 * What BM25 counts for one text of a query, among some live rows.
 *
 * @param rows those that have a token under the text's key
 * @param rowsWithTerm for each of the text's distinct terms, in the order that they first occur
 */
public record WordCounts(long rows, long tokens, List<Long> rowsWithTerm) {
    public WordCounts plus(WordCounts other) {
        return new WordCounts(
                rows + other.rows,
                tokens + other.tokens,
                IntStream.range(0, rowsWithTerm.size())
                        .mapToObj(i -> rowsWithTerm.get(i) + other.rowsWithTerm.get(i))
                        .toList());
    }
}
