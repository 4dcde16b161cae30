package dev.sheaf.cluster;

import dev.sheaf.index.IndexStats;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Selection;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.BuildOrder;
import dev.sheaf.segment.VectorRecord;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What one node asks of another, with the type of the answer. An index is named by its id. */
sealed interface Call<R> {
    /** Bring your copy of the catalog up to date. */
    record Refresh() implements Call<Boolean> {}

    record Status() implements Call<NodeStatus> {}

    /** For the node that writes the index. */
    sealed interface ToWriter<R> extends Call<R> {
        String index();

        R on(Tenure tenure);
    }

    /** It is not sent again if it may have been carried out. */
    sealed interface Write<R> extends ToWriter<R> {}

    /** For any node that has, or is to have, a share of the index. */
    sealed interface ToHolder<R> extends Call<R> {
        String index();

        R on(Holder holder);
    }

    /** The answer is how many nanoseconds to hold the write for, or less than 0 if the cap refuses it. */
    record Permit(String index) implements ToWriter<Long> {
        @Override
        public Long on(Tenure tenure) {
            return tenure.permit();
        }
    }

    record Put(String index, List<VectorRecord> vectors, long mostVectors) implements Write<Boolean> {
        @Override
        public Boolean on(Tenure tenure) {
            tenure.index().preparePut(vectors, mostVectors).await();
            return true;
        }
    }

    record Update(String index, List<String> keys, UnaryOperator<VectorRecord> change) implements Write<Set<String>> {
        @Override
        public Set<String> on(Tenure tenure) {
            return tenure.index().update(keys, change, new ReadBound());
        }
    }

    record Delete(String index, Selection selection) implements Write<Long> {
        @Override
        public Long on(Tenure tenure) {
            return tenure.index().delete(selection);
        }
    }

    record Read<R>(String index, Reading<R> reading) implements ToWriter<R> {
        @Override
        public R on(Tenure tenure) {
            return tenure.read(reading, new ReadBound());
        }
    }

    record Stats(String index) implements ToWriter<IndexStats> {
        @Override
        public IndexStats on(Tenure tenure) {
            return tenure.index().stats();
        }
    }

    record Recall(String index) implements ToWriter<List<MeasuredRecall>> {
        @Override
        public List<MeasuredRecall> on(Tenure tenure) {
            return tenure.index().measuredRecall();
        }
    }

    /** The answer is the index's present layout, or none if that is the known one. */
    record Locate(String index, long knownTag, boolean forQuery) implements ToWriter<List<Layout>> {
        @Override
        public List<Layout> on(Tenure tenure) {
            Layout layout = tenure.layout(forQuery);
            return layout.tag() == knownTag ? List.of() : List.of(layout);
        }
    }

    /** A read of the writer's own share, which is refused unless the layout is still the present one. */
    record ReadIfCurrent<R>(String index, long tag, ShareRead<R> read) implements ToWriter<R> {
        @Override
        public R on(Tenure tenure) {
            return tenure.readShareIfCurrent(tag, read);
        }
    }

    record DeadRows(String index, long journal, FileName file, int from, int to)
            implements ToWriter<DeathJournal.Deaths> {
        @Override
        public DeathJournal.Deaths on(Tenure tenure) {
            return tenure.index()
                    .deaths(journal, file, from, to)
                    .orElseThrow(() -> new TryAgain("The index changed during the read."));
        }
    }

    record ReadShare<R>(String index, String writer, SnapshotView share, ShareRead<R> read) implements ToHolder<R> {
        @Override
        public R on(Holder holder) {
            return holder.search(writer, share, new ReadBound(), read::from);
        }
    }

    /**
     * The answer is the index's segments that the node has cached.
     *
     * @param share the segments that it is to have, with their sizes; null to leave that as it is
     * @param fetch those of them to fetch before they are read
     */
    record Hold(String index, @Nullable Map<FileName, Long> share, Set<FileName> fetch, Set<FileName> drop)
            implements ToHolder<Set<FileName>> {
        @Override
        public Set<FileName> on(Holder holder) {
            return holder.hold(this);
        }
    }

    record Build(String index, String writer, BuildOrder order) implements ToHolder<Boolean> {
        @Override
        public Boolean on(Holder holder) {
            holder.build(writer, order);
            return true;
        }
    }
}
