package dev.sheaf.cluster;

import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.read.HybridSearch;
import dev.sheaf.index.read.Share;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.index.read.SpreadHybridSearch;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import java.util.List;
import java.util.function.Consumer;

/** A whole read of an index, in a form that can be sent to its writer. */
sealed interface Reading<R> {
    R over(Scatter scatter);

    /** Shows the records of an answer that another node has read. */
    void show(R answer, Consumer<VectorRecord> onRead);

    /** Whether it pays for each row that waits for a graph. */
    boolean isQuery();

    record Plain<R>(ShareRead<R> read) implements Reading<R> {
        @Override
        public R over(Scatter scatter) {
            return scatter.gather(read);
        }

        @Override
        public void show(R answer, Consumer<VectorRecord> onRead) {
            read.show(answer, onRead);
        }

        @Override
        public boolean isQuery() {
            return read instanceof ShareRead.Nearest;
        }
    }

    record Words(TextQuery query) implements Reading<List<TextHit>> {
        @Override
        public List<TextHit> over(Scatter scatter) {
            List<TextKey> keys = scatter.layout().textKeys().toSearch(query.texts());
            Share own = scatter.own();
            return scatter.isAlone()
                    ? new HybridSearch(own.snapshot(), query, keys, own.onRead()).run(own.ranker())
                    : new SpreadHybridSearch(scatter, query, keys).run();
        }

        @Override
        public void show(List<TextHit> answer, Consumer<VectorRecord> onRead) {
            answer.forEach(hit -> onRead.accept(new VectorRecord(hit.key(), new float[0], hit.metadata())));
        }

        @Override
        public boolean isQuery() {
            return true;
        }
    }
}
