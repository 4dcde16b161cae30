package dev.sheaf.cluster;

import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataLimits;
import dev.sheaf.catalog.MetadataPatches;
import dev.sheaf.cluster.wire.RecordCodec;
import dev.sheaf.error.Problem;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterLimits;
import dev.sheaf.filter.Scalar;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Listing;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.BuildOrder;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.text.Highlight;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.text.WordCounts;
import dev.sheaf.vector.Metric;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The messages that nodes exchange. Nodes serve together only if they have the same version, so any change needs a new one. */
public final class Protocol {
    public static final int VERSION = 1;

    /** An answer that stands for an exception. With no problem, it is a {@link TryAgain}. */
    record Failure(@Nullable Problem problem, String message) {}

    static final RecordCodec CODEC = new RecordCodec(List.of(
            Failure.class,
            Problem.class,
            Call.Refresh.class,
            Call.Status.class,
            Call.Permit.class,
            Call.Put.class,
            Call.Update.class,
            Call.Delete.class,
            Call.Read.class,
            Call.Stats.class,
            Call.Recall.class,
            Call.Locate.class,
            Call.ReadIfCurrent.class,
            Call.DeadRows.class,
            Call.ReadShare.class,
            Call.Hold.class,
            Call.Build.class,
            Reading.Plain.class,
            Reading.Words.class,
            Layout.class,
            NodeStatus.class,
            NodeStatus.Holding.class,
            ShareRead.Nearest.class,
            ShareRead.Get.class,
            ShareRead.ListPage.class,
            ShareRead.Count.class,
            ShareRead.HasField.class,
            ShareRead.CountWords.class,
            ShareRead.RankWords.class,
            ShareRead.Scored.class,
            SearchableKeys.class,
            SnapshotView.class,
            SnapshotView.File.class,
            DeathJournal.Deaths.class,
            FileName.class,
            FileName.Kind.class,
            BuildOrder.class,
            BuildOrder.Input.class,
            SegmentInfo.class,
            GraphEffort.class,
            Query.class,
            QueryResult.class,
            QueryResult.Hit.class,
            TextQuery.class,
            TextHit.class,
            TextHit.Score.class,
            QueryText.class,
            TextKey.class,
            Language.class,
            Highlight.class,
            WordCounts.class,
            Listing.class,
            Page.class,
            Selection.class,
            Projection.class,
            VectorRecord.class,
            IndexStats.class,
            MeasuredRecall.class,
            MetadataPatches.class,
            Shape.class,
            Metric.class,
            Limits.class,
            MetadataLimits.class,
            FilterLimits.class,
            Filter.AnyOf.class,
            Filter.Range.class,
            Filter.Bound.class,
            Filter.StartsWith.class,
            Filter.Exists.class,
            Filter.Not.class,
            Filter.All.class,
            Filter.Any.class,
            Scalar.Text.class,
            Scalar.Flag.class,
            Scalar.Decimal.class));

    private Protocol() {}

    static byte[] encode(Object message) {
        return CODEC.encode(VERSION, message);
    }

    static Object decode(ByteBuffer bytes) {
        int version = bytes.getInt();
        if (version != VERSION) {
            throw new TryAgain("A node speaks cluster protocol " + version + ", and this one " + VERSION + ".");
        }
        return Objects.requireNonNull(CODEC.decode(bytes));
    }
}
