package dev.sheaf.storage.s3;

import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.s3.Requests.Attempt;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Reads objects, and takes only replies that are whole and are what was asked for. */
final class Reads {
    private static final int LARGEST_READ = 1 << 30;

    private final Connection store;

    Reads(Connection store) {
        this.store = store;
    }

    Optional<HeadObjectResponse> head(String key) {
        return store.requests().send(RequestKind.HEAD, "look for " + key, attempt -> {
            try {
                return Optional.of(store.client()
                        .headObject(head -> head.bucket(store.bucket())
                                .key(store.absolute(key))
                                .overrideConfiguration(attempt::configure)));
            } catch (S3Exception e) {
                if (e.statusCode() == 404) {
                    return Optional.empty();
                }
                throw e;
            }
        });
    }

    Optional<byte[]> get(String key, @Nullable FileRange range) {
        if (range != null && range.length() == 0) {
            // HTTP cannot ask for no bytes.
            return head(key).map(_ -> new byte[0]);
        }
        return store.requests().send(RequestKind.GET, "read " + key, attempt -> {
            try {
                return Optional.of(get(key, range, attempt));
            } catch (NoSuchKeyException _) {
                return Optional.empty();
            }
        });
    }

    private byte[] get(String key, @Nullable FileRange range, Attempt attempt) throws IOException {
        String span = range == null ? null : range.position() + "-" + (range.end() - 1);
        ResponseInputStream<GetObjectResponse> reply = store.client()
                .getObject(get -> get.bucket(store.bucket())
                        .key(store.absolute(key))
                        .range(span == null ? null : "bytes=" + span)
                        .overrideConfiguration(attempt::configure));
        try {
            Long length = reply.response().contentLength();
            String sent = reply.response().contentRange();
            if (length == null || length > LARGEST_READ) {
                throw store.failures()
                        .unavailable("sent " + key + " with no length, or one over 1 GiB. Check that nothing but Sheaf"
                                + " writes there, and that no proxy rewrites replies.");
            }
            if (range != null
                    && (length != range.length() || sent == null || !sent.startsWith("bytes " + span + "/"))) {
                throw store.failures()
                        .unavailable("did not send bytes " + span + " of " + key + ", but " + length + " others. The"
                                + " object is cut short, or a proxy drops the Range header; run sheaf check.");
            }
            byte[] content = readFully(reply, length.intValue());
            reply.close();
            return content;
        } catch (IOException | RuntimeException e) {
            // Closing would first read all that is left.
            reply.abort();
            throw e;
        }
    }

    private byte[] readFully(InputStream body, int length) throws IOException {
        long deadline = System.nanoTime() + store.requests().timeToMove(length).toNanos();
        byte[] content = new byte[length];
        for (int filled = 0; filled < length; ) {
            if (System.nanoTime() - deadline > 0) {
                throw new SocketTimeoutException();
            }
            int count = body.read(content, filled, length - filled);
            if (count < 0) {
                throw new EOFException("its reply was cut short");
            }
            filled += count;
            store.stats().countBytes(RequestKind.GET, count);
        }
        return content;
    }
}
