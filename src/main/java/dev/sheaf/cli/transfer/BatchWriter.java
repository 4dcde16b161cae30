package dev.sheaf.cli.transfer;

import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.cli.client.RefusedException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Writes a batch through whichever API's limits it fits. OSS takes any array but ten fields; S3 takes fifty fields and
 * longer values. An index may hold rows from both, and its export must go back in.
 */
final class BatchWriter {
    private static final Set<String> OSS_ROW_FAULTS = Set.of("InvalidArgument", "MalformedJson", "EntityTooLarge");
    private static final Set<String> S3_FAILURES = Set.of("ServiceQuotaExceededException", "InternalServerException");

    private final RemoteIndex index;
    private final Consumer<String> notes;
    private boolean s3First;
    private boolean s3Used;
    private boolean s3Closed;

    BatchWriter(RemoteIndex index, Consumer<String> notes) {
        this.index = index;
        this.notes = notes;
    }

    /** Returns nothing once the vectors are written, or else the server's reason for refusing one of them. */
    Optional<String> put(List<String> vectors) throws InterruptedException {
        boolean askedS3 = s3First;
        Optional<String> s3 = askedS3 ? throughS3(vectors) : Optional.of("");
        if (s3.isEmpty()) {
            return s3;
        }
        Optional<String> oss = throughOss(vectors);
        if (oss.isPresent() && !askedS3) {
            s3 = throughS3(vectors);
        }
        s3First = s3.isEmpty();
        if (s3First && !s3Used) {
            s3Used = true;
            notes.accept("Some rows are beyond the OSS API's limits, and are written through the S3 Vectors API.");
        }
        return s3.flatMap(second -> oss.map(first -> both(first, second)));
    }

    private Optional<String> throughOss(List<String> vectors) throws InterruptedException {
        try {
            index.put(vectors);
            return Optional.empty();
        } catch (RefusedException e) {
            if (!OSS_ROW_FAULTS.contains(e.code())) {
                throw e;
            }
            return Optional.of(e.reason());
        }
    }

    private Optional<String> throughS3(List<String> vectors) throws InterruptedException {
        if (s3Closed) {
            return Optional.of("");
        }
        try {
            index.putThroughS3(vectors);
            return Optional.empty();
        } catch (RefusedException e) {
            if (e.exitCode() == ExitCode.UNAVAILABLE || S3_FAILURES.contains(e.code())) {
                throw e;
            }
            s3Closed = !e.code().equals("ValidationException"); // A proxy may let only one API through.
            return Optional.of(s3Closed ? "" : e.reason());
        }
    }

    private static String both(String oss, String s3) {
        String finding = s3.replaceFirst("(?s)^.*?\\(vectors\\[\\d+]\\): ", "");
        return oss.contains(finding)
                ? oss
                : oss + " The S3 Vectors API, with limits of its own, says: " + finding
                        + " See also --ignore-fields, and serve --config conf/relaxed.yaml.";
    }
}
