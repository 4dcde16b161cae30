package dev.sheaf.cli.vectorsapi;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The operations on vectors. */
final class VectorOperations {
    /** A switch also takes a value, as in --return-data=false. */
    private static final String SWITCH = "0..1";

    private static final String KEYS_HELP = "May be repeated. Quote a key with a comma as in CSV: '\"a,b\",c'.";

    private VectorOperations() {}

    @Command(
            name = "put-vectors",
            description = "Write one batch of vectors. For a whole file, see sheaf import.",
            footer = {
                "  sheaf vectors-api put-vectors --bucket films --index-name plots --vectors file://vectors.json",
                "  sheaf vectors-api put-vectors --bucket films --index-name plots \\",
                "    --vectors '[{\"key\":\"a\",\"data\":{\"float32\":[1,2,3]},\"metadata\":{\"type\":\"comedy\"}}]'"
            })
    static final class Put extends Operation.OnIndex {
        @Option(
                names = "--vectors",
                required = true,
                paramLabel = "JSON",
                description = "An array of vectors, file://PATH, or - for standard input.")
        String vectors;

        @Override
        Request request(Terminal terminal) throws IOException {
            String json = new JsonArgument("--vectors", vectors).json(terminal);
            return Request.post(bucket, "putVectors", body().json("vectors", json));
        }
    }

    @Command(
            name = "query-vectors",
            description = "Find the nearest vectors, or the best matches for some words, or both.",
            footer = {
                "  sheaf vectors-api query-vectors --bucket films --index-name plots --top-k 10 --return-distance \\",
                "    --query-vector '{\"float32\":[1,2,3]}' --filter '{\"type\":{\"$in\":[\"comedy\",\"documentary\"]}}'"
            })
    static final class Query extends Operation.OnIndex {
        @Option(
                names = "--query-vector",
                paramLabel = "JSON",
                description = "{\"float32\":[...]}, a bare array, or file://PATH.")
        @Nullable
        String queryVector;

        @Option(
                names = "--query-text",
                paramLabel = "KEY=WORDS",
                description = "Words to find under a searchable key. May be repeated.")
        List<String> queryTexts = List.of();

        @Option(names = "--top-k", required = true, paramLabel = "N", description = "How many to find.")
        int topK;

        @Option(names = "--filter", paramLabel = "JSON", description = "A filter on metadata, or file://PATH.")
        @Nullable
        String filter;

        @Option(names = "--return-distance", arity = SWITCH, paramLabel = "BOOL", description = "Show distances.")
        @Nullable
        Boolean returnDistance;

        @Option(names = "--return-metadata", arity = SWITCH, paramLabel = "BOOL", description = "Show metadata.")
        @Nullable
        Boolean returnMetadata;

        @Option(names = "--return-scores", arity = SWITCH, paramLabel = "BOOL", description = "Show the words' scores.")
        @Nullable
        Boolean returnScores;

        @Option(
                names = "--return-highlights",
                arity = SWITCH,
                paramLabel = "BOOL",
                description = "Show where the words match.")
        @Nullable
        Boolean returnHighlights;

        @Option(names = "--exact", arity = SWITCH, paramLabel = "BOOL", description = "Compare with every vector.")
        @Nullable
        Boolean exact;

        @Option(names = "--target-recall", paramLabel = "R", description = "The recall to aim for, 0.5 to 0.999.")
        @Nullable
        BigDecimal targetRecall;

        @Override
        Request request(Terminal terminal) throws IOException {
            if (queryVector == null && queryTexts.isEmpty()) {
                throw CommandException.usage("Give --query-vector, --query-text or both.");
            }
            String vector = JsonArgument.optional("--query-vector", queryVector, terminal);
            boolean bare = vector != null && vector.startsWith("[");
            Body body = body().json("queryVector", bare ? new Body().json("float32", vector) : vector)
                    .json("queryTexts", TextFlags.queryTexts(queryTexts))
                    .json("topK", topK)
                    .json("filter", JsonArgument.optional("--filter", filter, terminal))
                    .json("returnDistance", returnDistance)
                    .json("returnMetadata", returnMetadata)
                    .json("returnScores", returnScores)
                    .json("returnHighlights", returnHighlights)
                    .json("exact", exact)
                    .json("targetRecall", targetRecall);
            return Request.post(bucket, "queryVectors", body);
        }
    }

    @Command(
            name = "get-vectors",
            description = "Read vectors by key.",
            footer = "  sheaf vectors-api get-vectors --bucket films --index-name plots --keys a,b --return-data")
    static final class Get extends Operation.OnIndex {
        @Option(names = "--keys", required = true, paramLabel = "KEY,KEY", description = KEYS_HELP)
        List<String> keys;

        @Mixin
        Parts parts;

        @Override
        Request request(Terminal terminal) {
            return Request.post(bucket, "getVectors", parts.addTo(body().texts("keys", splitKeys(keys))));
        }
    }

    @Command(
            name = "list-vectors",
            description = "List one page of vectors. For all of them, see sheaf export.",
            footer = "  sheaf vectors-api list-vectors --bucket films --index-name plots --return-metadata")
    static final class ListAll extends Operation.OnIndex {
        @Mixin
        Paging paging;

        @Mixin
        Parts parts;

        @Mixin
        Conditions conditions;

        @Option(names = "--segment-count", paramLabel = "N", description = "Split the index into this many parts.")
        @Nullable
        Integer segmentCount;

        @Option(names = "--segment-index", paramLabel = "N", description = "The part to list, from 0.")
        @Nullable
        Integer segmentIndex;

        @Override
        Request request(Terminal terminal) throws IOException {
            Body body = conditions
                    .addTo(parts.addTo(paging.addTo(body())), terminal)
                    .json("segmentCount", segmentCount)
                    .json("segmentIndex", segmentIndex);
            return Request.post(bucket, "listVectors", body);
        }
    }

    @Command(
            name = "count-vectors",
            description = "Count vectors exactly: all, or those that match.",
            footer =
                    "  sheaf vectors-api count-vectors --bucket films --index-name plots --filter '{\"type\":\"comedy\"}'")
    static final class Count extends Operation.OnIndex {
        @Mixin
        Conditions conditions;

        @Override
        Request request(Terminal terminal) throws IOException {
            return Request.post(bucket, "countVectors", conditions.addTo(body(), terminal));
        }
    }

    @Command(
            name = "update-vectors",
            description = "Change the metadata of vectors, and keep their numbers.",
            footer = {
                "  sheaf vectors-api update-vectors --bucket films --index-name plots \\",
                "    --vectors '[{\"key\":\"a\",\"metadata\":{\"seen\":true,\"draft\":null}}]'"
            })
    static final class Update extends Operation.OnIndex {
        @Option(
                names = "--vectors",
                required = true,
                paramLabel = "JSON",
                description = "An array of keys with merge patches, in which null removes a field; file://PATH; or -.")
        String vectors;

        @Override
        Request request(Terminal terminal) throws IOException {
            String json = new JsonArgument("--vectors", vectors).json(terminal);
            return Request.post(bucket, "updateVectors", body().json("vectors", json));
        }
    }

    @Command(
            name = "delete-vectors",
            description = "Delete vectors for good: those that meet all of --keys, --prefix and --filter.",
            footer = {
                "  sheaf vectors-api delete-vectors --bucket films --index-name plots --keys a,b",
                "  sheaf vectors-api delete-vectors --bucket films --index-name plots --prefix 'alien#'"
            })
    static final class Delete extends Operation.OnIndex {
        @Option(names = "--keys", paramLabel = "KEY,KEY", description = KEYS_HELP)
        @Nullable
        List<String> keys;

        @Mixin
        Conditions conditions;

        @Override
        Request request(Terminal terminal) throws IOException {
            if (keys == null && !conditions.areGiven()) {
                throw CommandException.usage("Say what to delete, with --keys, --prefix or --filter.");
            }
            Body body = keys == null ? body() : body().texts("keys", splitKeys(keys));
            return Request.post(bucket, "deleteVectors", conditions.addTo(body, terminal));
        }

        /** A delete by keys alone prints nothing, as ossutil's does. */
        @Override
        String answer(HttpResponse<String> response) {
            OptionalLong count = response.headers().firstValueAsLong("x-sheaf-deleted-count");
            return conditions.areGiven() && count.isPresent()
                    ? new Body().json("deletedCount", count.getAsLong()).toString()
                    : "";
        }
    }

    static final class Parts {
        @Option(names = "--return-data", arity = SWITCH, paramLabel = "BOOL", description = "Show the numbers.")
        @Nullable
        Boolean returnData;

        @Option(names = "--return-metadata", arity = SWITCH, paramLabel = "BOOL", description = "Show metadata.")
        @Nullable
        Boolean returnMetadata;

        Body addTo(Body body) {
            return body.json("returnData", returnData).json("returnMetadata", returnMetadata);
        }
    }

    private static List<String> splitKeys(List<String> lists) {
        var keys = new ArrayList<String>();
        for (String list : lists) {
            try {
                CsvReader.builder().allowExtraFields(true).allowMissingFields(true).ofCsvRecord(list).stream()
                        .forEach(record -> keys.addAll(record.getFields()));
            } catch (CsvParseException _) {
                throw CommandException.usage("--keys " + Quote.text(list) + " has text after a closing quote."
                        + " Write a quote inside a quoted key as two.");
            }
        }
        return keys;
    }
}
