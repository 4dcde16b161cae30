package dev.sheaf.api.s3;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.sheaf.api.operations.PageTokens;
import dev.sheaf.api.pipeline.Reply;
import dev.sheaf.index.Page;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.function.Function;

/** What the replies about buckets and about indexes have in common. */
final class S3Replies {
    static final int DEFAULT_PAGE = 500;
    /** The only index mode: filters act during the search. */
    static final String INDEX_MODE = "ENHANCED";

    private S3Replies() {}

    /** The service answers {@code {}} where it has nothing to say. */
    static Reply empty() {
        return Reply.verbatim("{}");
    }

    static <T> Reply listing(String field, Page<T> page, Function<T, String> name, Function<T, Reply.Fields> summary) {
        return Reply.json(json -> {
            json.writeArrayFieldStart(field);
            for (T item : page.items()) {
                json.writeStartObject();
                summary.apply(item).write(json);
                json.writeEndObject();
            }
            json.writeEndArray();
            if (page.more()) {
                json.writeStringField(
                        "nextToken", PageTokens.after(name.apply(page.items().getLast())));
            }
        });
    }

    /** In seconds, as a number: the SDKs parse nothing else. */
    static void writeCreationTime(JsonGenerator json, Instant time) throws IOException {
        json.writeNumberField("creationTime", BigDecimal.valueOf(time.toEpochMilli(), 3));
    }
}
