package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.JsonArgument;
import dev.sheaf.cli.client.Request;
import dev.sheaf.cli.client.Terminal;
import java.io.IOException;
import java.util.HashMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The operations on buckets, their policies and their logging. */
final class BucketOperations {
    private BucketOperations() {}

    @Command(
            name = "put-vector-bucket",
            description = "Create a bucket.",
            footer = "  sheaf vectors-api put-vector-bucket --bucket films")
    static final class Put extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("PUT", "");
        }
    }

    @Command(
            name = "get-vector-bucket",
            description = "Describe a bucket.",
            footer = "  sheaf vectors-api get-vector-bucket --bucket films")
    static final class Get extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("GET", "bucketInfo");
        }
    }

    @Command(
            name = "list-vector-buckets",
            description = "List one page of buckets.",
            footer = "  sheaf vectors-api list-vector-buckets --prefix fi --max-keys 20")
    static final class ListAll extends Operation {
        @Option(names = "--prefix", paramLabel = "TEXT", description = "Only names that start with this.")
        String prefix = "";

        @Option(names = "--marker", paramLabel = "NAME", description = "Start after this: the last page's NextMarker.")
        String marker = "";

        @Option(names = "--max-keys", paramLabel = "N", description = "Buckets on the page. Default: 100.")
        @Nullable
        Integer maxKeys;

        @Override
        Request request(Terminal terminal) {
            var query = new HashMap<String, String>();
            query.put("prefix", prefix);
            query.put("marker", marker);
            query.put("max-keys", maxKeys == null ? "" : maxKeys.toString());
            query.values().removeIf(String::isEmpty);
            return new Request("GET", "", query, "");
        }
    }

    @Command(
            name = "delete-vector-bucket",
            description = "Delete a bucket that has no indexes.",
            footer = "  sheaf vectors-api delete-vector-bucket --bucket films")
    static final class Delete extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("DELETE", "");
        }
    }

    @Command(
            name = "put-bucket-policy",
            description = "Set a bucket's access policy.",
            footer = "  sheaf vectors-api put-bucket-policy --bucket films --body file://policy.json")
    static final class PutPolicy extends Operation.OnBucket {
        @Option(names = "--body", required = true, paramLabel = "JSON", description = "The policy, or file://PATH.")
        String policy;

        @Override
        Request request(Terminal terminal) throws IOException {
            return Request.onBucket("PUT", bucket, "policy", new JsonArgument("--body", policy).asWritten(terminal));
        }
    }

    @Command(
            name = "get-bucket-policy",
            description = "Print a bucket's access policy.",
            footer = "  sheaf vectors-api get-bucket-policy --bucket films > policy.json")
    static final class GetPolicy extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("GET", "policy");
        }

        @Override
        boolean keepsLayout() {
            return true;
        }
    }

    @Command(
            name = "delete-bucket-policy",
            description = "Remove a bucket's access policy.",
            footer = "  sheaf vectors-api delete-bucket-policy --bucket films")
    static final class DeletePolicy extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("DELETE", "policy");
        }
    }

    @Command(
            name = "put-bucket-logging",
            description = "Turn on a bucket's access log.",
            footer = {
                "  sheaf vectors-api put-bucket-logging --bucket films \\",
                "    --bucket-logging-status '{\"LoggingEnabled\":{\"TargetBucket\":\"logs\",\"TargetPrefix\":\"films-\"}}'"
            })
    static final class PutLogging extends Operation.OnBucket {
        private static final String ROOT = "BucketLoggingStatus";

        @Option(
                names = "--bucket-logging-status",
                required = true,
                paramLabel = "JSON",
                description = "The settings, with or without BucketLoggingStatus around them, or file://PATH.")
        String status;

        @Override
        Request request(Terminal terminal) throws IOException {
            String json = new JsonArgument("--bucket-logging-status", status).json(terminal);
            String body = json.startsWith("{\"" + ROOT + "\"")
                    ? json
                    : new Body().json(ROOT, json).toString();
            return Request.onBucket("PUT", bucket, "logging", body);
        }
    }

    @Command(
            name = "get-bucket-logging",
            description = "Print a bucket's access log settings.",
            footer = "  sheaf vectors-api get-bucket-logging --bucket films")
    static final class GetLogging extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("GET", "logging");
        }
    }

    @Command(
            name = "delete-bucket-logging",
            description = "Turn off a bucket's access log.",
            footer = "  sheaf vectors-api delete-bucket-logging --bucket films")
    static final class DeleteLogging extends Operation.OnBucket {
        @Override
        Request request(Terminal terminal) {
            return onBucket("DELETE", "logging");
        }
    }
}
