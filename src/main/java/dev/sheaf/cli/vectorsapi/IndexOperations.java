package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The operations on indexes. */
final class IndexOperations {
    private IndexOperations() {}

    @Command(
            name = "put-vector-index",
            description = "Create an index.",
            footer = {
                "  sheaf vectors-api put-vector-index --bucket films --index-name plots --dimension 3 \\",
                "    --distance-metric cosine --metadata '{\"nonFilterableMetadataKeys\":[\"text\"]}'"
            })
    static final class Put extends Operation.OnIndex {
        @Option(names = "--dimension", paramLabel = "N", description = "Numbers in each vector. Default: 512.")
        @Nullable
        Integer dimension;

        @Option(names = "--distance-metric", paramLabel = "METRIC", description = "euclidean (the default) or cosine.")
        @Nullable
        String distanceMetric;

        @Option(names = "--data-type", paramLabel = "TYPE", description = "float32, the only type.")
        @Nullable
        String dataType;

        @Option(
                names = "--metadata",
                paramLabel = "JSON",
                description = "The non-filterable and searchable keys, or file://PATH.")
        @Nullable
        String metadata;

        @Option(
                names = "--text-search",
                paramLabel = TextFlags.KEY_LABEL,
                description = "A metadata key to search by words. May be repeated.")
        List<String> textSearch = List.of();

        @Override
        Request request(Terminal terminal) throws IOException {
            Body body = body().json("dimension", dimension)
                    .text("distanceMetric", distanceMetric)
                    .text("dataType", dataType)
                    .json(
                            "metadata",
                            TextFlags.withKeys(JsonArgument.optional("--metadata", metadata, terminal), textSearch));
            return Request.post(bucket, "putVectorIndex", body);
        }
    }

    @Command(
            name = "get-vector-index",
            description = "Describe an index, with its count, size and indexing progress.",
            footer = "  sheaf vectors-api get-vector-index --bucket films --index-name plots")
    static final class Get extends Operation.OnIndex {
        @Override
        Request request(Terminal terminal) {
            return Request.post(bucket, "getVectorIndex", body());
        }
    }

    @Command(
            name = "list-vector-indexes",
            description = "List one page of a bucket's indexes.",
            footer = "  sheaf vectors-api list-vector-indexes --bucket films --prefix pl")
    static final class ListAll extends Operation.OnBucket {
        @Option(names = "--prefix", paramLabel = "TEXT", description = "Only names that start with this.")
        @Nullable
        String prefix;

        @Mixin
        Paging paging;

        @Override
        Request request(Terminal terminal) {
            return Request.post(bucket, "listVectorIndexes", paging.addTo(new Body().text("prefix", prefix)));
        }
    }

    @Command(
            name = "update-metadata-configuration",
            description = "Add or delete the metadata keys that can be searched by words.",
            footer =
                    "  sheaf vectors-api update-metadata-configuration --bucket films --index-name plots --add text:en")
    static final class UpdateMetadata extends Operation.OnIndex {
        @Option(
                names = "--add",
                paramLabel = TextFlags.KEY_LABEL,
                description = "A key to index in the background. May be repeated.")
        List<String> add = List.of();

        @Option(names = "--delete", paramLabel = "KEY", description = "A key to stop searching. May be repeated.")
        List<String> delete = List.of();

        @Override
        Request request(Terminal terminal) {
            if (add.isEmpty() == delete.isEmpty()) {
                throw CommandException.usage("Give either --add or --delete.");
            }
            Body body = add.isEmpty()
                    ? body().json("delete", TextFlags.deleting(delete))
                    : body().json("add", TextFlags.adding(add));
            return Request.post(bucket, "updateMetadataConfiguration", body);
        }
    }

    @Command(
            name = "delete-vector-index",
            description = "Delete an index and all its vectors, for good.",
            footer = "  sheaf vectors-api delete-vector-index --bucket films --index-name plots")
    static final class Delete extends Operation.OnIndex {
        @Override
        Request request(Terminal terminal) {
            return Request.post(bucket, "deleteVectorIndex", body());
        }
    }
}
