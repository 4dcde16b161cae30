package dev.sheaf.api.s3;

import dev.sheaf.api.pipeline.Task;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.SheafException;
import dev.sheaf.vector.Metric;

/** The operations on the vectors of an index. */
final class S3Vectors {
    private S3Vectors() {}

    static Task put(S3Request request) {
        return request.api().writes().put(request.index(), request.body(), S3Replies.empty());
    }

    static Task get(S3Request request) {
        return request.api().reads().get(request.exchange(), request.index(), request.body());
    }

    static Task delete(S3Request request) {
        VectorIndex index = request.index();
        boolean mayRead = request.api().authorizer().mayRead(request.caller(), request.bucket(), index.name());
        return request.api().writes().delete(index, request.body(), mayRead, S3Replies.empty());
    }

    static Task list(S3Request request) {
        if (request.body().has("segmentCount") != request.body().has("segmentIndex")) {
            throw SheafException.invalid("segmentCount and segmentIndex go together. Send both, or neither.");
        }
        return request.api().reads().list(request.exchange(), request.index(), request.body());
    }

    /** Clients of this API take a Euclidean distance to be squared. */
    static Task query(S3Request request) {
        VectorIndex index = request.index();
        Metric metric = index.shape().metric();
        return request.api()
                .queries()
                .query(
                        request.exchange(),
                        index,
                        request.body(),
                        distance -> metric == Metric.EUCLIDEAN ? distance * distance : distance,
                        json -> json.writeStringField("distanceMetric", metric.label()));
    }
}
