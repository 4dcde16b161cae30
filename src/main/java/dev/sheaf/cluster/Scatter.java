package dev.sheaf.cluster;

import dev.sheaf.index.read.Share;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.index.read.Shares;
import java.util.ArrayList;
import java.util.function.Supplier;

/**
 * One read's way to all the shares of a layout. Each node searches exactly the layout's rows, so the answer is that of one moment.
 *
 * @param own what this node searches itself
 * @param isCurrent false if the writer is to confirm that, when it is asked for its share
 */
record Scatter(NodeContext node, String index, String writer, Layout layout, Share own, boolean isCurrent)
        implements Shares {
    boolean isAlone() {
        return layout.shares().size() == (layout.shares().containsKey(node.self()) ? 1 : 0);
    }

    @Override
    public <R> R gather(ShareRead<R> read) {
        if (isAlone()) {
            return read.from(own);
        }
        var sent = new ArrayList<Supplier<R>>();
        layout.shares().forEach((holder, share) -> {
            if (!holder.equals(node.self())) {
                Call<R> call = isCurrent || !holder.equals(writer)
                        ? new Call.ReadShare<>(index, writer, share, read)
                        : new Call.ReadIfCurrent<>(index, layout.tag(), read);
                sent.add(node.messenger().send(holder, call, Messenger.LONGEST_CALL));
            }
        });
        var answers = new ArrayList<R>();
        answers.add(read.from(own));
        for (Supplier<R> answer : sent) {
            answers.add(answer.get());
            read.show(answers.getLast(), own.onRead());
        }
        return read.merge(answers);
    }
}
