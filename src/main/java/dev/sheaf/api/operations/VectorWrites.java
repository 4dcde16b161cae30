package dev.sheaf.api.operations;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.CheckedUpdate;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.MetadataPatch;
import dev.sheaf.catalog.PendingPut;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.VectorRecord;
import java.util.List;

/** Puts, updates and deletes, which both dialects spell alike. Each takes a body that has passed its schema. */
public record VectorWrites(Limits limits) {
    private static final String DELETED_COUNT = "x-sheaf-deleted-count";
    private static final String UNDISCLOSED_LIMIT =
            "With its patch, a vector's metadata would be past a limit, so nothing was"
                    + " written. Send smaller patches, or use a key that may call GetVectors to be told which limit.";

    public Task put(VectorIndex index, RequestBody body, Reply done) {
        List<VectorRecord> vectors = body.vectors();
        long bytes = 0;
        for (VectorRecord vector : vectors) {
            bytes += MemoryMeter.size(vector.key(), vector.metadata()) + (long) Float.BYTES * vector.data().length;
        }
        PendingPut put = index.preparePut(index.check(vectors, limits));
        return new Task.ThrottledWrite(index, bytes, put::offer, () -> {
            put.await();
            return done;
        });
    }

    /** Only a caller that may read the index learns how many of its keys existed. */
    public Task delete(VectorIndex index, RequestBody body, boolean mayRead, Reply done) {
        var selection = new Selection(
                body.has("keys") ? body.texts("keys") : null, body.text("prefix"), body.filter(limits.filter()));
        return new Task.Write(index.id(), () -> {
            long deleted = index.deleteMatching(selection, limits);
            return mayRead || selection.keys() == null ? done.withHeader(DELETED_COUNT, Long.toString(deleted)) : done;
        });
    }

    /** Only to a caller that may read the index does a refusal describe the stored metadata. */
    public Task update(Exchange exchange, VectorIndex index, RequestBody body, boolean mayRead) {
        List<MetadataPatch> patches = body.patches();
        CheckedUpdate update = index.checkUpdate(patches, limits);
        long bytes = patches.stream()
                .mapToLong(patch -> MemoryMeter.size(patch.key(), patch.metadata()))
                .sum();
        return new Task.ThrottledWrite(index, bytes, () -> {
            String[] missing;
            try {
                missing = index.update(update, MemoryMeter.forBatch(exchange)).toArray(String[]::new);
            } catch (SheafException e) {
                throw mayRead || e.problem() != Problem.INVALID_ARGUMENT
                        ? e
                        : SheafException.invalid(UNDISCLOSED_LIMIT);
            }
            return Reply.json(json -> {
                json.writeFieldName("missingKeys");
                json.writeArray(missing, 0, missing.length);
            });
        });
    }
}
