package dev.sheaf.api.operations;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.body.RequestBody;
import dev.sheaf.api.error.ErrorCode;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.TextSearchConfiguration;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import java.io.IOException;
import java.util.List;

/** An index's {@code textSearchConfigurations}, which both dialects spell alike. */
public final class TextConfigurations {
    private static final String FIELD = "textSearchConfigurations";

    private TextConfigurations() {}

    /** The keys that an object of a request lists, if any. */
    public static List<TextKey> read(RequestBody holder) {
        return !holder.has(FIELD)
                ? List.of()
                : holder.objects(FIELD).stream()
                        .map(each -> new TextKey(each.text("metadataKey"), Language.of(each.text("language"))))
                        .toList();
    }

    /** Writes the field, unless it would be empty. */
    public static void write(JsonGenerator json, List<TextSearchConfiguration> configurations) throws IOException {
        if (configurations.isEmpty()) {
            return;
        }
        json.writeArrayFieldStart(FIELD);
        for (TextSearchConfiguration each : configurations) {
            json.writeStartObject();
            json.writeStringField("metadataKey", each.key().metadataKey());
            if (each.key().language() != Language.NONE) {
                json.writeStringField("language", each.key().language().code());
            }
            json.writeStringField("status", each.status().name());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    /**
     * UpdateMetadataConfiguration.
     *
     * @param conflict the dialect's answer to an update during a build
     */
    public static Task update(VectorIndex index, RequestBody body, ErrorCode conflict, Reply done) {
        boolean adds = body.has("add");
        if (adds == body.has("delete")) {
            throw SheafException.invalid("UpdateMetadataConfiguration takes either add or delete, and the request has "
                    + (adds ? "both. Send them in two requests." : "neither. Send one, with its " + FIELD + "."));
        }
        List<TextKey> keys = read(body.object(adds ? "add" : "delete"));
        return new Task.Write(index.id(), () -> {
            try {
                if (adds) {
                    index.addTextSearch(keys);
                } else {
                    index.deleteTextSearch(
                            keys.stream().map(TextKey::metadataKey).toList());
                }
            } catch (SheafException e) {
                throw e.problem() == Problem.OVERLOADED && isBuilding(index) ? conflict.because(e.getMessage()) : e;
            }
            return done;
        });
    }

    private static boolean isBuilding(VectorIndex index) {
        return index.textSearch().stream().anyMatch(each -> each.status() == TextSearchConfiguration.Status.BUILDING);
    }
}
