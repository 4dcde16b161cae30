package dev.sheaf.storage.s3;

import dev.sheaf.storage.s3.Requests.Attempt;
import java.util.List;
import java.util.stream.Gatherers;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Deletes objects, as many in a request as stores allow. */
final class Deletes {
    private static final int MOST_KEYS = 1000;

    private final Connection store;

    Deletes(Connection store) {
        this.store = store;
    }

    void delete(List<String> keys) {
        keys.stream()
                .gather(Gatherers.windowFixed(MOST_KEYS))
                .forEach(batch -> store.requests().send(RequestKind.DELETE, "delete " + batch.getFirst(), attempt -> {
                    delete(batch, attempt);
                    return true;
                }));
    }

    private void delete(List<String> batch, Attempt attempt) {
        List<ObjectIdentifier> objects = batch.stream()
                .map(key -> ObjectIdentifier.builder().key(store.absolute(key)).build())
                .toList();
        List<S3Error> errors = store.client()
                .deleteObjects(request -> request.bucket(store.bucket())
                        .delete(delete -> delete.objects(objects).quiet(true))
                        .overrideConfiguration(attempt::configure))
                .errors();
        // The reply is 200 even if no key was deleted.
        for (S3Error error : errors) {
            if (!"NoSuchKey".equals(error.code())) {
                throw S3Exception.builder()
                        .statusCode("AccessDenied".equals(error.code()) ? 403 : 500)
                        .awsErrorDetails(AwsErrorDetails.builder()
                                .errorCode(error.code())
                                .errorMessage(error.message())
                                .build())
                        .build();
            }
        }
    }
}
