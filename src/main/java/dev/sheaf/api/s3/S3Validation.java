package dev.sheaf.api.s3;

import dev.sheaf.api.body.RequestBody;
import dev.sheaf.auth.Action;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.util.List;
import java.util.regex.Pattern;

/** Checks a body against its schema. The faults whose messages clients compare are refused in the service's words. */
final class S3Validation {
    private static final int SHORTEST_NAME = 3;
    private static final int LONGEST_NAME = 63;
    private static final Pattern BUCKET_NAME = Pattern.compile("[a-z0-9][a-z0-9-]*[a-z0-9]");
    private static final String NAME_RULE =
            "Use 3 to 63 lower-case letters, digits and hyphens, with no hyphen at either end.";
    private static final String SAME_MODEL = "Embed with the model that the index was made for, or create another.";

    private S3Validation() {}

    static void check(S3Route route, S3Request request) {
        RequestBody body = request.body();
        Action action = route.permission();
        if (action == Action.CREATE_BUCKET) {
            checkBucketName(body.text("vectorBucketName"));
        } else if (action == Action.CREATE_INDEX) {
            checkChoice(body, "dataType", List.of("float32"));
            checkDimension(body, request.api().limits().dimension());
            checkChoice(body, "distanceMetric", List.of("euclidean", "cosine"));
        }
        route.schema().check(body);
        if (action == Action.PUT_VECTORS) {
            checkLengths(body.objects("vectors"), request.index().shape().dimension());
        } else if (action == Action.QUERY_VECTORS && body.has("queryVector")) {
            checkQueryLength(
                    body.vector("queryVector").length, request.index().shape().dimension());
        }
    }

    private static void checkBucketName(String name) {
        int length = name.codePointCount(0, name.length());
        if (length == 0) {
            return; // The schema tells a missing name from an empty one.
        }
        if (length < SHORTEST_NAME || length > LONGEST_NAME) {
            throw violation(
                    "Value with length " + length,
                    "vectorBucketName",
                    "have length between 3 and 63, inclusive",
                    NAME_RULE);
        }
        if (!BUCKET_NAME.matcher(name).matches()) {
            throw SheafException.invalid("Invalid vector bucket name: " + Quote.text(name) + ". " + NAME_RULE);
        }
    }

    private static void checkChoice(RequestBody body, String field, List<String> choices) {
        if (body.fields().getValue(field) instanceof String given && !choices.contains(given)) {
            throw violation(
                    "Value",
                    field,
                    "satisfy enum value set: " + choices,
                    "Send one of those, not " + Quote.text(given) + ".");
        }
    }

    private static void checkDimension(RequestBody body, int limit) {
        if (body.fields().getValue("dimension") instanceof Number given
                && (given.doubleValue() < 1 || given.doubleValue() > limit)) {
            throw violation(
                    "Value",
                    "dimension",
                    "be between 1 and " + limit + ", inclusive",
                    "It is " + given + "; send the length of your embeddings, or raise s3.dimension.");
        }
    }

    private static void checkLengths(List<RequestBody> vectors, int dimension) {
        for (int i = 0; i < vectors.size(); i++) {
            int length = vectors.get(i).vector("data").length;
            if (length != dimension) {
                throw SheafException.invalid(
                        "Invalid record for key " + Quote.text(vectors.get(i).text("key"))
                                + ": vector must have length " + dimension + ", but has length " + length + " (vectors["
                                + i + "] is not of the index's dimension). " + SAME_MODEL);
            }
        }
    }

    private static void checkQueryLength(int length, int dimension) {
        if (length != dimension) {
            throw SheafException.invalid(
                    "Query vector contains invalid values or is invalid for this index: it has dimension " + length
                            + ", but the index has dimension " + dimension + ". " + SAME_MODEL);
        }
    }

    private static SheafException violation(String value, String field, String rule, String remedy) {
        return SheafException.invalid("1 validation error detected. " + value + " at '/" + field
                + "' failed to satisfy constraint: Member must " + rule + ". " + remedy);
    }
}
