package dev.sheaf.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/** BM25 from its definition, in doubles and loops, over the rows that an {@link Oracle} holds. */
final class TextOracle {
    private record Document(String key, List<Metadata.Field> fields, List<String> terms) {}

    private final Oracle rows;
    private final Map<TextKey, Map<VectorRecord, Document>> analyzed = new HashMap<>();

    TextOracle(Oracle rows) {
        this.rows = rows;
    }

    /** Holds the hits of a query by words alone to the true ones: the same scores in order, and ties by key. */
    void check(List<TextHit> hits, TextQuery query, List<TextKey> keys, String context) {
        var totals = new HashMap<String, Double>();
        var scoresOfKey = new HashMap<String, Map<String, Double>>();
        for (QueryText text : query.texts()) {
            TextKey key = keys.stream()
                    .filter(each -> each.metadataKey().equals(text.metadataKey()))
                    .findFirst()
                    .orElseThrow();
            scores(key, text.text(), query.filter()).forEach((row, score) -> {
                totals.merge(row, score, Double::sum);
                scoresOfKey.computeIfAbsent(row, _ -> new HashMap<>()).put(key.metadataKey(), score);
            });
        }
        List<String> best = totals.keySet().stream()
                .sorted(Comparator.<String>comparingDouble(row -> -totals.get(row))
                        .thenComparing(row -> row.getBytes(UTF_8), Arrays::compareUnsigned))
                .limit(query.topK())
                .toList();
        assertThat(hits.stream().map(TextHit::key))
                .as(context)
                .doesNotHaveDuplicates()
                .hasSameSizeAs(best);
        for (int rank = 0; rank < best.size(); rank++) {
            TextHit hit = hits.get(rank);
            Map<String, Double> expected = scoresOfKey.getOrDefault(hit.key(), Map.of());
            assertThat(hit.bm25Scores()).as(context).isNotEmpty().hasSize(expected.size());
            for (TextHit.Score score : hit.bm25Scores()) {
                assertThat((double) score.score())
                        .as(context)
                        .isCloseTo(expected.get(score.metadataKey()), withinPercentage(0.001));
            }
            double total = totals.get(hit.key());
            double due = totals.get(best.get(rank));
            assertThat(total).as(context).isCloseTo(due, withinPercentage(0.0001));
            if (!hit.key().equals(best.get(rank))) {
                assertThat(totals.values())
                        .as(context + ": only scores that are too close for a float may change places")
                        .anyMatch(other -> other != due && Math.abs(other / due - 1) < 1e-6);
            }
        }
    }

    private Map<String, Double> scores(TextKey key, String text, Filter filter) {
        Map<VectorRecord, Document> known = analyzed.computeIfAbsent(key, _ -> new IdentityHashMap<>());
        List<Document> documents = rows.list(Filter.EVERYTHING).stream()
                .map(row -> known.computeIfAbsent(row, _ -> analyze(key, row)))
                .filter(document -> !document.terms().isEmpty())
                .toList();
        double averageLength = documents.stream()
                .mapToInt(each -> each.terms().size())
                .average()
                .orElse(1);
        var scores = new HashMap<String, Double>();
        for (String term : terms(key.language(), text)) {
            List<Document> having = documents.stream()
                    .filter(each -> each.terms().contains(term))
                    .toList();
            double idf = Math.log(1 + (documents.size() - having.size() + 0.5) / (having.size() + 0.5));
            for (Document document : having) {
                if (Oracle.matches(filter, document.fields())) {
                    int frequency = Collections.frequency(document.terms(), term);
                    double norm = 1.2 * (0.25 + 0.75 * document.terms().size() / averageLength);
                    scores.merge(document.key(), idf * frequency / (frequency + norm), Double::sum);
                }
            }
        }
        return scores;
    }

    private static Document analyze(TextKey key, VectorRecord row) {
        List<String> terms = key.stringsIn(row.metadata()).stream()
                .flatMap(text -> terms(key.language(), text).stream())
                .toList();
        return new Document(row.key(), row.metadata().fields(), terms);
    }

    private static List<String> terms(Language language, String text) {
        var terms = new ArrayList<String>();
        Analyzers.analyze(language, text, (term, _, _) -> terms.add(term.utf8ToString()));
        return terms;
    }
}
