package dev.sheaf.storage.s3;

import dev.sheaf.storage.s3.Requests.Attempt;
import java.util.Arrays;
import java.util.Map;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Writes objects in one request each, with or without the condition that the key is free. */
final class Puts {
    private static final Map<String, String> STANDARD = Map.of("If-None-Match", "*");
    private static final Map<String, String> ALIBABA = Map.of("x-oss-forbid-overwrite", "true");

    private enum Outcome {
        CREATED,
        TAKEN,
        TAKEN_PERHAPS_BY_US,
        CONDITION_REFUSED
    }

    private final Connection store;
    private final Reads reads;
    private volatile boolean alibaba;

    Puts(Connection store, Reads reads, boolean alibaba) {
        this.store = store;
        this.reads = reads;
        this.alibaba = alibaba;
    }

    void put(String key, Content content) {
        store.requests().send(RequestKind.PUT, "write " + key, content.length(), attempt -> {
            put(key, content, Map.of(), attempt);
            return true;
        });
    }

    boolean create(String key, byte[] bytes) {
        return isOurs(key, bytes, tryToCreate(key, bytes));
    }

    /** Also finds out whether this is OSS under another name. Only a probe can tell if its header is then honoured. */
    boolean createByEitherCondition(String key, byte[] bytes) {
        Outcome outcome = tryToCreate(key, bytes);
        if (outcome == Outcome.CONDITION_REFUSED && !alibaba) {
            alibaba = true;
            return create(key, bytes);
        }
        return isOurs(key, bytes, outcome);
    }

    private boolean isOurs(String key, byte[] bytes, Outcome outcome) {
        return switch (outcome) {
            case CREATED -> true;
            case TAKEN -> false;
            case TAKEN_PERHAPS_BY_US ->
                Arrays.equals(
                        bytes,
                        reads.get(key, null)
                                .orElseThrow(() -> store.failures()
                                        .unavailable("lost a reply, and " + key
                                                + " was deleted before Sheaf could see who wrote it. Try again.")));
            case CONDITION_REFUSED ->
                throw store.failures()
                        .unavailable("refuses to create an object only if it is absent. Use a store that honours"
                                + " If-None-Match on a put, such as Amazon S3 or Ceph, or Alibaba OSS.");
        };
    }

    private Outcome tryToCreate(String key, byte[] bytes) {
        Content content = Content.of(bytes);
        return store.requests().send(RequestKind.PUT, "create " + key, bytes.length, attempt -> {
            try {
                put(key, content, alibaba ? ALIBABA : STANDARD, attempt);
                return Outcome.CREATED;
            } catch (S3Exception e) {
                if (e.statusCode() == 412 || Failures.code(e).equals("FileAlreadyExists")) {
                    return attempt.isRepeat() ? Outcome.TAKEN_PERHAPS_BY_US : Outcome.TAKEN;
                }
                if (e.statusCode() == 501 || Failures.code(e).equals("NotImplemented")) {
                    return Outcome.CONDITION_REFUSED;
                }
                throw e;
            }
        });
    }

    private void put(String key, Content content, Map<String, String> condition, Attempt attempt) {
        store.stats().countBytes(RequestKind.PUT, content.length());
        store.client()
                .putObject(
                        put -> put.bucket(store.bucket())
                                .key(store.absolute(key))
                                .contentMD5(content.md5())
                                .overrideConfiguration(request -> {
                                    attempt.configure(request);
                                    condition.forEach(request::putHeader);
                                }),
                        content.body());
    }
}
