package dev.sheaf.index.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.search.TextSearch;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.text.WordCounts;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A read that each node answers for its share of a snapshot. A key is alive in one share at most. */
public sealed interface ShareRead<R> {
    Comparator<String> KEY_ORDER = Comparator.comparing(key -> key.getBytes(UTF_8), Arrays::compareUnsigned);

    R from(Share share);

    /** The answer for all the shares together. */
    R merge(List<R> answers);

    /** Shows the records of an answer that another node has read. */
    default void show(R answer, Consumer<VectorRecord> onRead) {}

    record Nearest(Query query) implements ShareRead<QueryResult> {
        @Override
        public QueryResult from(Share share) {
            return share.ranker().apply(query).result(share.onRead());
        }

        @Override
        public QueryResult merge(List<QueryResult> answers) {
            return new QueryResult(
                    answers.stream()
                            .flatMap(answer -> answer.hits().stream())
                            .sorted(Comparator.comparingDouble(QueryResult.Hit::distance)
                                    .thenComparing(QueryResult.Hit::key, KEY_ORDER))
                            .limit(query.topK())
                            .toList(),
                    answers.stream().mapToInt(QueryResult::graphWalks).sum(),
                    answers.stream().mapToInt(QueryResult::scans).sum());
        }

        @Override
        public void show(QueryResult answer, Consumer<VectorRecord> onRead) {
            answer.hits().forEach(hit -> onRead.accept(new VectorRecord(hit.key(), new float[0], hit.metadata())));
        }
    }

    record Get(List<String> keys, Projection projection) implements ShareRead<List<VectorRecord>> {
        @Override
        public List<VectorRecord> from(Share share) {
            return Lookups.get(share.snapshot(), keys, projection, share.onRead());
        }

        @Override
        public List<VectorRecord> merge(List<List<VectorRecord>> answers) {
            var byKey = new HashMap<String, VectorRecord>();
            answers.forEach(found -> found.forEach(vector -> byKey.put(vector.key(), vector)));
            return keys.stream()
                    .distinct()
                    .map(byKey::get)
                    .filter(Objects::nonNull)
                    .toList();
        }

        @Override
        public void show(List<VectorRecord> answer, Consumer<VectorRecord> onRead) {
            answer.forEach(onRead);
        }
    }

    record ListPage(Listing listing, String prefix) implements ShareRead<Page<VectorRecord>> {
        @Override
        public Page<VectorRecord> from(Share share) {
            return Lookups.list(share.snapshot(), listing, prefix);
        }

        /** A share's page is cut by the same rule as the whole, so none ends before the whole does. */
        @Override
        public Page<VectorRecord> merge(List<Page<VectorRecord>> answers) {
            List<VectorRecord> all = answers.stream()
                    .flatMap(page -> page.items().stream())
                    .sorted(Comparator.comparing(VectorRecord::key, KEY_ORDER))
                    .toList();
            int count = 0;
            for (long bytes = 0; count < all.size() && !Lookups.isFull(listing, count, bytes); count++) {
                bytes += Lookups.pageBytes(all.get(count).key().getBytes(UTF_8), all.get(count));
            }
            return new Page<>(
                    all.subList(0, count),
                    count < all.size() || answers.stream().anyMatch(Page::more));
        }
    }

    record Count(Selection selection) implements ShareRead<Long> {
        @Override
        public Long from(Share share) {
            return Matches.count(share.snapshot(), selection);
        }

        @Override
        public Long merge(List<Long> answers) {
            return answers.stream().mapToLong(Long::longValue).sum();
        }
    }

    /** Whether the postings name the field. A deleted row counts until its segment is rewritten. */
    record HasField(String path) implements ShareRead<Boolean> {
        @Override
        public Boolean from(Share share) {
            return share.snapshot().hasField(path);
        }

        @Override
        public Boolean merge(List<Boolean> answers) {
            return answers.contains(true);
        }
    }

    /** What BM25 needs to know of each text. */
    record CountWords(List<QueryText> texts, List<TextKey> keys) implements ShareRead<List<WordCounts>> {
        @Override
        public List<WordCounts> from(Share share) {
            TextSearch words = WordRanking.searchOf(share.snapshot(), keys);
            return IntStream.range(0, keys.size())
                    .mapToObj(i -> words.count(keys.get(i), texts.get(i).text()))
                    .toList();
        }

        @Override
        public List<WordCounts> merge(List<List<WordCounts>> answers) {
            return IntStream.range(0, keys.size())
                    .mapToObj(i -> answers.stream()
                            .map(answer -> answer.get(i))
                            .reduce(WordCounts::plus)
                            .orElseThrow())
                    .toList();
        }
    }

    record Scored(String key, double score, List<TextHit.Score> scores) {}

    /** The best rows by words, scored by the counts of the whole index. */
    record RankWords(List<QueryText> texts, List<TextKey> keys, List<WordCounts> counts, Filter filter, int wanted)
            implements ShareRead<List<Scored>> {
        @Override
        public List<Scored> from(Share share) {
            var ranking = new WordRanking(share.snapshot(), texts, keys, counts, filter);
            List<TopK.Candidate> best = ranking.best(wanted);
            RowsAhead.fetch(share.snapshot().parts(), best, Projection.KEYS);
            return best.stream()
                    .map(hit -> new Scored(
                            ranking.records(Place.of(hit))
                                    .read(hit.row(), Projection.KEYS)
                                    .key(),
                            -hit.gap(),
                            ranking.scores(hit)))
                    .toList();
        }

        @Override
        public List<Scored> merge(List<List<Scored>> answers) {
            return answers.stream()
                    .flatMap(List::stream)
                    .sorted(Comparator.comparingDouble(Scored::score).reversed().thenComparing(Scored::key, KEY_ORDER))
                    .limit(wanted)
                    .toList();
        }
    }
}
