package dev.sheaf.cluster;

import dev.sheaf.cluster.group.Members;
import dev.sheaf.cluster.placement.Placement;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.engine.Delegation;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.BuildOrder;
import dev.sheaf.storage.cache.StoredSegment;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A writer's choice of who searches and who builds each of a large index's segments. It is only in memory: the next writer
 * starts from what the nodes have cached. A segment that is to move is searched where it was until its new node has it.
 */
final class Spread implements Delegation {
    private static final Duration ASK_TIMEOUT = Duration.ofSeconds(2);

    /** The nodes are asked at least so often, since a read that was under way can bring back what one has dropped. */
    private static final Duration ROUND = Duration.ofSeconds(3);

    /** A node that has failed or refused a build gets no other for so long. */
    private static final Duration REST = Duration.ofSeconds(10);

    /** Merges take as long as they take, and end with their node. */
    private static final Duration LONGEST_BUILD = Duration.ofDays(7);

    private record Assignment(
            Members members, Map<FileName, Long> sizes, Map<FileName, String> wanted, Map<FileName, String> serving) {}

    private record Known(SnapshotView view, Assignment assignment, Layout layout, Set<FileName> here) {}

    private final NodeContext node;
    private final String index;
    private final Supplier<Set<FileName>> cachedHere;
    private final Runnable onFailedBuild;
    private final Map<String, Set<FileName>> cached = new ConcurrentHashMap<>();

    /** By node: the inputs and the output of its running build. */
    private final Map<String, Set<FileName>> building = new ConcurrentHashMap<>();

    private final Set<String> longBuilds = ConcurrentHashMap.newKeySet();
    private final Map<String, Long> restingUntil = new ConcurrentHashMap<>();
    private final AtomicInteger mostNodes = new AtomicInteger();
    private volatile Assignment assignment = new Assignment(Members.NONE, Map.of(), Map.of(), Map.of());
    private volatile @Nullable Known known;
    private @Nullable Members asked;
    private @Nullable Assignment announced;
    private long announcedAt;

    Spread(NodeContext node, String index, Supplier<Set<FileName>> cachedHere, Runnable onFailedBuild) {
        this.node = node;
        this.index = index;
        this.cachedHere = cachedHere;
        this.onFailedBuild = onFailedBuild;
    }

    /** It goes by the most nodes that there have been, or each restart of one would merge and split segments. */
    @Override
    public long segmentBytes(List<SegmentInfo> segments) {
        return Placement.segmentBytes(
                segments.stream().mapToLong(SegmentInfo::liveBytes).sum(),
                mostNodes.accumulateAndGet(node.members().nodes().size(), Math::max),
                node.options().spreadBytes());
    }

    @Override
    public boolean isSpread(List<SegmentInfo> segments) {
        return isSpread(segments.stream().mapToLong(SegmentInfo::bytes).sum(), node.members());
    }

    @Override
    public boolean isSearchedHere(FileName segment) {
        Known last = known;
        return last != null && last.here().contains(segment);
    }

    @Override
    public Optional<Builder> builderFor(Job job) {
        Assignment now = assignment;
        long time = System.nanoTime();
        restingUntil.values().removeIf(until -> time - until >= 0);
        List<String> able = node.members().nodes().stream()
                .filter(each -> !longBuilds.contains(each) && !restingUntil.containsKey(each))
                .toList();
        if (able.isEmpty()) {
            // New rows must get their graphs meanwhile, or puts would be refused.
            return job.spills() ? Optional.empty() : Optional.of(Builder.HERE);
        }
        List<String> free =
                able.stream().filter(each -> !building.containsKey(each)).toList();
        return Placement.builderFor(job.inputs(), free, node.self(), now.sizes(), now.wanted())
                .map(each -> new NodeBuilder(each, job));
    }

    @SuppressWarnings("ReferenceEquality") // Each is replaced whenever it changes.
    Layout layoutOf(SnapshotView view, SearchableKeys textKeys) {
        Known last = known;
        if (last != null
                && last.view() == view
                && last.assignment() == assignment
                && last.assignment().members() == node.members()
                && last.layout().textKeys().equals(textKeys)) {
            return last.layout();
        }
        Assignment now = assignmentFor(view);
        var shares = new TreeMap<String, SnapshotView>();
        now.serving()
                .values()
                .forEach(holder -> shares.computeIfAbsent(
                        holder,
                        _ -> view.only(file -> holder.equals(now.serving().get(file)))));
        var layout = new Layout(
                ThreadLocalRandom.current().nextLong(),
                view.only(file -> !now.serving().containsKey(file)),
                shares,
                textKeys);
        known = new Known(view, now, layout, layout.localTo(node.self()).names());
        return layout;
    }

    /** Tells the nodes what to fetch and what to drop, if there is anything. Call it from one thread. */
    @SuppressWarnings("ReferenceEquality")
    void reconcile(Supplier<Optional<SnapshotView>> currentView) {
        // Before the view, which may not list an output that has been committed since.
        Set<FileName> inBuilds = building.values().stream().flatMap(Set::stream).collect(Collectors.toSet());
        SnapshotView view = currentView.get().orElse(null);
        if (view == null) {
            return;
        }
        Assignment now = assignmentFor(view);
        if (now.sizes().isEmpty() && cached.isEmpty()) {
            return;
        }
        var orders = new HashMap<String, Call.Hold>();
        now.members().nodes().forEach(each -> orders.put(each, orderFor(each, now, view.names(), inBuilds)));
        if (now != announced
                || System.nanoTime() - announcedAt > ROUND.toNanos()
                || orders.values().stream()
                        .anyMatch(order ->
                                !order.fetch().isEmpty() || !order.drop().isEmpty())) {
            Map<String, Set<FileName>> answers = node.messenger()
                    .askEach(now.members().nodes(), each -> Objects.requireNonNull(orders.get(each)), ASK_TIMEOUT);
            announced = answers.size() == orders.size() ? now : null;
            announcedAt = System.nanoTime();
            cached.putAll(answers);
            reassign(now.sizes());
        }
    }

    private Call.Hold orderFor(String holder, Assignment now, Set<FileName> listed, Set<FileName> inBuilds) {
        Map<FileName, Long> share = shareOf(holder, now);
        Set<FileName> fetch = share.keySet().stream()
                .filter(segment -> !cached.getOrDefault(holder, Set.of()).contains(segment))
                .collect(Collectors.toSet());
        Set<FileName> drop = cached.getOrDefault(holder, Set.of()).stream()
                .filter(segment -> !inBuilds.contains(segment))
                .filter(segment -> now.sizes().containsKey(segment)
                        ? !share.containsKey(segment)
                                && !holder.equals(now.serving().get(segment))
                        // The writer drops its own with each commit, and may have one that is not committed yet.
                        : !listed.contains(segment) && !holder.equals(node.self()))
                .collect(Collectors.toSet());
        return new Call.Hold(index, share, fetch, drop);
    }

    @SuppressWarnings("ReferenceEquality")
    private Assignment assignmentFor(SnapshotView view) {
        Members members = node.members();
        var sizes = new HashMap<FileName, Long>();
        if (isSpread(
                view.files().stream()
                        .filter(file -> !file.name().isLog())
                        .mapToLong(SnapshotView.File::bytes)
                        .sum(),
                members)) {
            // The rest are about to be merged, or cost less to search than to ask for.
            long least = Math.max(StoredSegment.SMALLEST_MAPPED, node.options().spreadBytes() / 16);
            view.files().stream()
                    .filter(file -> file.hasGraph() && file.bytes() >= least)
                    .forEach(file -> sizes.put(file.name(), file.bytes()));
        }
        Assignment last = assignment;
        return last.members() == members && last.sizes().equals(sizes) ? last : reassign(sizes);
    }

    @SuppressWarnings("ReferenceEquality")
    private synchronized Assignment reassign(Map<FileName, Long> sizes) {
        Members members = node.members();
        if (members.nodes().isEmpty() && !sizes.isEmpty()) {
            throw new TryAgain("This node is out of the cluster.");
        }
        if (!sizes.isEmpty()) {
            if (members != asked) {
                cached.keySet().retainAll(members.nodes());
                cached.putAll(node.messenger()
                        .askEach(members.nodes(), _ -> new Call.Hold(index, null, Set.of(), Set.of()), ASK_TIMEOUT));
                asked = members;
            }
            cached.put(node.self(), cachedHere.get());
        }
        Assignment last = assignment;
        Map<FileName, String> wanted =
                sizes.isEmpty() ? Map.of() : Placement.of(sizes, members.nodes(), last.wanted(), cached);
        var serving = new HashMap<FileName, String>();
        wanted.forEach((segment, holder) -> serving.put(
                segment,
                Stream.concat(Stream.of(holder), members.nodes().stream())
                        .filter(each -> cached.getOrDefault(each, Set.of()).contains(segment))
                        .findFirst()
                        .orElse(holder)));
        var next = new Assignment(members, sizes, wanted, serving);
        if (last.members() != members || !next.equals(last)) {
            assignment = next;
        }
        return assignment;
    }

    private boolean isSpread(long bytes, Members members) {
        return bytes > node.options().spreadBytes() && members.nodes().size() > 1;
    }

    private static Map<FileName, Long> shareOf(String holder, Assignment assignment) {
        var share = new HashMap<>(assignment.sizes());
        share.keySet().removeIf(segment -> !holder.equals(assignment.wanted().get(segment)));
        return share;
    }

    private final class NodeBuilder implements Builder {
        private final String builder;

        NodeBuilder(String builder, Job job) {
            this.builder = builder;
            building.put(builder, Set.copyOf(job.inputs()));
            if (job.spills()) {
                longBuilds.add(builder);
            }
        }

        @Override
        public void failed() {

            restingUntil.put(builder, System.nanoTime() + REST.toNanos());
        }

        @Override
        public boolean isRemote() {
            return !builder.equals(node.self());
        }

        @Override
        public void build(BuildOrder order) {
            building.merge(builder, Set.of(order.output()), Spread::union);
            try {
                var _ = node.messenger()
                        .send(builder, new Call.Build(index, node.self(), order), LONGEST_BUILD)
                        .get();
                cached.merge(builder, Set.of(order.output()), Spread::union);
            } catch (TryAgain e) {
                failed();
                onFailedBuild.run();
                throw new SheafException(Problem.STORE_UNAVAILABLE, e.reason());
            } catch (SheafException e) {
                failed();
                onFailedBuild.run();
                // Only damage is worth a look at the inputs, which means fetching them.
                throw e.problem() == Problem.UNREADABLE_FILE
                        ? e
                        : new SheafException(Problem.STORE_UNAVAILABLE, "On " + builder + ": " + e.getMessage());
            }
        }

        @Override
        public void close() {
            longBuilds.remove(builder);
            building.remove(builder);
        }
    }

    private static Set<FileName> union(Set<FileName> first, Set<FileName> second) {
        return Stream.concat(first.stream(), second.stream()).collect(Collectors.toSet());
    }
}
