package dev.sheaf.storage.s3;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore.Upload;
import dev.sheaf.storage.objects.Parallel;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.ListMultipartUploadsRequest;
import software.amazon.awssdk.services.s3.model.ListMultipartUploadsResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Sends files straight from the disk, large ones in parts. */
final class Uploads {
    static final long PART_BYTES = 16 << 20;

    private static final Logger LOG = LoggerFactory.getLogger(Uploads.class);
    private static final int MOST_PARTS = 10_000;
    private static final int PARTS_AT_ONCE = 4;
    /** Metadata that tells this upload's object from an earlier one of the same key. */
    private static final String MARK = "sheaf-upload";

    private record Started(Upload upload, boolean mayHaveTwins) {}

    private final Connection store;
    private final Reads reads;
    private final Puts puts;

    Uploads(Connection store, Reads reads, Puts puts) {
        this.store = store;
        this.reads = reads;
        this.puts = puts;
    }

    void upload(String key, Path file) {
        long size = size(file);
        if (size <= PART_BYTES) {
            withContent(file, 0, size, content -> {
                puts.put(key, content);
                return true;
            });
            return;
        }
        String mark = UUID.randomUUID().toString();
        Started started = start(key, mark);
        try {
            complete(started.upload(), sendParts(started.upload(), file, size), mark, size);
        } catch (RuntimeException e) {
            tidy(() -> abort(store.impatient(), started.upload()));
            throw e;
        }
        if (started.mayHaveTwins()) {
            tidy(() -> unfinished(key).stream()
                    .filter(twin -> twin.key().equals(key))
                    .forEach(this::abort));
        }
    }

    List<Upload> unfinished(String prefix) {
        var found = new ArrayList<Upload>();
        var request =
                ListMultipartUploadsRequest.builder().bucket(store.bucket()).prefix(store.absolute(prefix));
        while (true) {
            ListMultipartUploadsResponse page = store.requests()
                    .send(
                            RequestKind.LIST,
                            "list unfinished uploads",
                            attempt -> store.client()
                                    .listMultipartUploads(request.overrideConfiguration(attempt::configure)
                                            .build()));
            page.uploads().stream()
                    .filter(upload -> upload.key().startsWith(store.absolute(prefix)))
                    .forEach(upload -> found.add(new Upload(store.relative(upload.key()), upload.uploadId())));
            if (!Boolean.TRUE.equals(page.isTruncated()) || page.uploads().isEmpty()) {
                return found;
            }
            request.keyMarker(page.nextKeyMarker()).uploadIdMarker(page.nextUploadIdMarker());
        }
    }

    void abort(Upload upload) {
        abort(store, upload);
    }

    private static void abort(Connection store, Upload upload) {
        store.requests().send(RequestKind.DELETE, "abort the upload of " + upload.key(), attempt -> {
            try {
                store.client()
                        .abortMultipartUpload(abort -> abort.bucket(store.bucket())
                                .key(store.absolute(upload.key()))
                                .uploadId(upload.id())
                                .overrideConfiguration(attempt::configure));
            } catch (S3Exception e) {
                if (e.statusCode() != 404) {
                    throw e;
                }
            }
            return true;
        });
    }

    private Started start(String key, String mark) {
        return store.requests().send(RequestKind.PUT, "start the upload of " + key, attempt -> {
            String id = store.client()
                    .createMultipartUpload(start -> start.bucket(store.bucket())
                            .key(store.absolute(key))
                            .metadata(Map.of(MARK, mark))
                            .overrideConfiguration(attempt::configure))
                    .uploadId();
            if (id == null) {
                throw new IOException("its reply named no upload");
            }
            return new Started(new Upload(key, id), attempt.isRepeat());
        });
    }

    private List<CompletedPart> sendParts(Upload upload, Path file, long size) {
        long partBytes = Math.max(PART_BYTES, Math.ceilDiv(size, MOST_PARTS));
        List<Integer> numbers = IntStream.rangeClosed(1, (int) Math.ceilDiv(size, partBytes))
                .boxed()
                .toList();
        return Parallel.map(numbers, PARTS_AT_ONCE, number -> {
            long start = (number - 1) * partBytes;
            return withContent(file, start, Math.min(partBytes, size - start), part -> sendPart(upload, number, part));
        });
    }

    private CompletedPart sendPart(Upload upload, int number, Content content) {
        return store.requests().send(RequestKind.PUT, "write " + upload.key(), content.length(), attempt -> {
            store.stats().countBytes(RequestKind.PUT, content.length());
            String tag = store.client()
                    .uploadPart(
                            part -> part.bucket(store.bucket())
                                    .key(store.absolute(upload.key()))
                                    .uploadId(upload.id())
                                    .partNumber(number)
                                    .contentMD5(content.md5())
                                    .overrideConfiguration(attempt::configure),
                            content.body())
                    .eTag();
            return CompletedPart.builder().partNumber(number).eTag(tag).build();
        });
    }

    /** Some stores copy the parts now, so this too gets time by size. */
    private void complete(Upload upload, List<CompletedPart> parts, String mark, long size) {
        store.requests().send(RequestKind.PUT, "complete the upload of " + upload.key(), size, attempt -> {
            if (attempt.isRepeat() && isComplete(upload, mark, size)) {
                return true;
            }
            try {
                String tag = store.client()
                        .completeMultipartUpload(complete -> complete.bucket(store.bucket())
                                .key(store.absolute(upload.key()))
                                .uploadId(upload.id())
                                .multipartUpload(all -> all.parts(parts))
                                .overrideConfiguration(attempt::configure))
                        .eTag();
                if (tag == null) {
                    throw new IOException("its reply was cut short");
                }
            } catch (S3Exception e) {
                // The earlier attempt may have finished only now.
                if (!attempt.isRepeat() || Failures.mayPass(e) || !isComplete(upload, mark, size)) {
                    throw e;
                }
            }
            return true;
        });
    }

    private boolean isComplete(Upload upload, String mark, long size) {
        return reads.head(upload.key())
                .filter(object -> mark.equals(object.metadata().get(MARK)) && object.contentLength() == size)
                .isPresent();
    }

    private static void tidy(Runnable step) {
        try {
            step.run();
        } catch (SheafException e) {
            LOG.debug("An unfinished upload is left for garbage collection. {}", e.getMessage());
        }
    }

    private static long size(Path file) {
        try {
            return Files.size(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static <T> T withContent(Path file, long start, long length, Function<Content, T> use) {
        try (var opened = new RandomAccessFile(file.toFile(), "r")) {
            return use.apply(Content.of(opened, start, length));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
