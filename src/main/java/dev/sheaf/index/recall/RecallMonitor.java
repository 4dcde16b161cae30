package dev.sheaf.index.recall;

import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Query;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.read.Search;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.vector.Metric;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Runs one index's searches with the effort that their kind has been found to need, and has a sample checked. */
public final class RecallMonitor {
    private static final Duration SAVE_SOON = Duration.ofSeconds(2);

    /** Checks that leave the effort as it was are saved so often while they go on, and else when the server stops. */
    private static final Duration SAVE_PERIOD = Duration.ofMinutes(1);

    /**
     * The scan of about 1.4 million rows. The budget has room for too few dearer ones to learn from, so a kind learns from
     * wide walks there. Routine checks always scan, and so in time correct what those walks missed.
     */
    private static final int DEAREST_URGENT_SCAN = 8_192;

    /** Such a walk has this many times the kind's effort. A wider one would read too much from a cold disk. */
    private static final double REFERENCE_LEAD = 3;

    /** Until so many queries have brought a large index's most used pages in from the disk, checks cost ten times as much. */
    private static final int WARMING_QUERIES = 768;

    private static final int ROWS_OF_LARGE_INDEX = 1_400_000;

    /** The index, for work that must neither open it nor keep it open. */
    public interface OpenIndex {
        /** Empty unless it is open. The caller closes it. */
        Optional<Snapshot> snapshot();

        /** Runs the action under the index's lock, if it is open and this process writes it. */
        void write(Runnable action);
    }

    private final RecallChecker checker;
    private final RecallFile file;
    private final Metric metric;
    private final OpenIndex index;
    private final AtomicInteger warming = new AtomicInteger(WARMING_QUERIES);
    private volatile @Nullable Map<Integer, Steering> kinds;

    private boolean saveDue;
    private long savedAt = System.nanoTime();

    public RecallMonitor(RecallChecker checker, IndexFolder folder, Metric metric, OpenIndex index) {
        this.checker = checker;
        this.metric = metric;
        this.index = index;
        file = new RecallFile(folder);
    }

    public Search rank(Snapshot snapshot, Query query) {
        if (query.targetRecall() == Query.EXACT) {
            return Search.rank(snapshot, query, metric, 1, SpareCores.OF_PROCESS);
        }
        QueryKind kind = QueryKind.of(query);
        Steering steering = kinds().get(kind.number());
        double effort = steering == null ? 1 : steering.effort();
        Search search = Search.rank(snapshot, query, metric, effort, SpareCores.OF_PROCESS);
        // Scans miss nothing, but one that only the effort brought about must be able to bring it down again.
        if ((search.walked() || effort > 1)
                && !snapshot.isPartial()
                && !search.nearestFirst().isEmpty()
                && isWarm(snapshot)) {
            sample(
                    steering != null ? steering : kinds().computeIfAbsent(kind.number(), _ -> new Steering(kind)),
                    query,
                    search.nearestFirst());
        }
        return search;
    }

    /** Each kind that has been checked, the most checked first. */
    public List<MeasuredRecall> measured() {
        return kinds().values().stream()
                .filter(steering -> steering.checks() > 0)
                .map(Steering::measured)
                .sorted((first, second) -> Long.compare(second.checkedQueries(), first.checkedQueries()))
                .toList();
    }

    private boolean isWarm(Snapshot snapshot) {
        return warming.get() <= 0 || warming.decrementAndGet() <= 0 || snapshot.vectorCount() < ROWS_OF_LARGE_INDEX;
    }

    private void sample(Steering steering, Query query, List<TopK.Candidate> hits) {
        Steering.Need need =
                steering.served(hits.getFirst().gap() + hits.getLast().gap());
        if (need == Steering.Need.URGENT || (need == Steering.Need.ROUTINE && checker.hasTimeToSpare())) {
            var copy = new Query(query.vector().clone(), query.topK(), query.filter(), query.targetRecall(), false);
            int drifts = steering.drifts();
            checker.offer(() -> {
                boolean wanted =
                        drifts == steering.drifts() && (need == Steering.Need.ROUTINE || steering.isLearning());
                return wanted && steering.takeIfNew(copy.vector()) ? check(steering, copy, need) : Optional.empty();
            });
        }
    }

    private Optional<MeasuredRecall> check(Steering steering, Query query, Steering.Need need) {
        // A node checks what it searches, and others' segments are never whole on it.
        try (Snapshot all = index.snapshot().orElse(null);
                Snapshot snapshot = all == null ? null : all.withoutPartial()) {
            if (snapshot == null) {
                return Optional.empty();
            }
            Search calibrated = Search.rank(snapshot, query, metric, 1, SpareCores.NONE);
            if (!calibrated.walked() && steering.effort() == 1) {
                return Optional.empty();
            }
            double before = steering.effort();
            List<TopK.Candidate> truth = calibrated.reference(
                    need == Steering.Need.URGENT ? DEAREST_URGENT_SCAN : Integer.MAX_VALUE, REFERENCE_LEAD * before);
            steering.record(query, recallAtEachEffort(snapshot, query, calibrated, truth));
            if (steering.checks() >= EffortCurve.FEWEST) {
                changed(steering.effort() != before);
            }
            return Optional.of(steering.measured());
        }
    }

    /** Once an effort has found all, the greater ones are taken to. A hit that ties with the last true one counts. */
    private double[] recallAtEachEffort(Snapshot snapshot, Query query, Search calibrated, List<TopK.Candidate> truth) {
        double[] recalls = new double[EffortCurve.EFFORTS.size()];
        Arrays.fill(recalls, 1);
        for (int i = 0; i < recalls.length && !truth.isEmpty() && (i == 0 || recalls[i - 1] < 1); i++) {
            Search search = i == 0
                    ? calibrated
                    : Search.rank(snapshot, query, metric, EffortCurve.EFFORTS.get(i), SpareCores.NONE);
            long found = search.nearestFirst().stream()
                    .filter(hit -> hit.gap() <= truth.getLast().gap() * Search.TIE)
                    .count();
            recalls[i] = Math.min(1, (double) found / truth.size());
        }
        return recalls;
    }

    private synchronized void changed(boolean newEffort) {
        checker.saveAtClose(this);
        if (!saveDue && (newEffort || System.nanoTime() - savedAt > SAVE_PERIOD.toNanos())) {
            saveDue = true;
            checker.saveLater(this, SAVE_SOON);
        }
    }

    /** Tells the caller at the moment after which a change needs another save. */
    void save(Runnable onTaken) {
        synchronized (this) {
            saveDue = false;
            savedAt = System.nanoTime();
            onTaken.run();
        }
        var numbers = new HashMap<Integer, double[]>();
        kinds().forEach((kind, steering) -> numbers.put(kind, steering.numbers()));
        index.write(() -> file.write(numbers));
    }

    private Map<Integer, Steering> kinds() {
        Map<Integer, Steering> known = kinds;
        return known != null ? known : load();
    }

    private synchronized Map<Integer, Steering> load() {
        Map<Integer, Steering> known = kinds;
        if (known != null) {
            return known;
        }
        var loaded = new ConcurrentHashMap<Integer, Steering>();
        file.read().forEach((number, numbers) -> {
            if (number >= 0 && number < QueryKind.COUNT) {
                loaded.computeIfAbsent(number, _ -> new Steering(QueryKind.numbered(number)))
                        .restore(numbers);
            }
        });
        kinds = loaded;
        return loaded;
    }
}
