package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import java.io.IOException;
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

        @Option(names = "--metadata", paramLabel = "JSON", description = "The non-filterable keys, or file://PATH.")
        @Nullable
        String metadata;

        @Override
        Request request(Terminal terminal) throws IOException {
            Body body = body().json("dimension", dimension)
                    .text("distanceMetric", distanceMetric)
                    .text("dataType", dataType)
                    .json("metadata", JsonArgument.optional("--metadata", metadata, terminal));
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
