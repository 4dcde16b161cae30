package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.RequestMemory;
import dev.sheaf.api.error.ErrorCode;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import io.vertx.core.net.SocketAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * What is known about one request. Its dialect fills in the names as it learns them; those not known are empty. Logs
 * and metrics read it once the request is over.
 */
public final class Exchange {
    /** The status recorded for a request whose client left before the answer. */
    public static final int CLIENT_LEFT = 499;

    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final HttpServerRequest request;
    private final Dialect dialect;
    private final RequestMemory memory;
    private final RequestMemory.Share share;
    private final String id = newRequestId();
    private final long startNanos = System.nanoTime();

    private String operation = "Unknown";
    private String bucket = "";
    private Map<String, String> bucketAttributes = Map.of();
    private String index = "";
    private String keyId = "";
    private int status = CLIENT_LEFT;
    private String errorCode = "";
    private String cause = "";
    private @Nullable Throwable fault;
    private long responseBytes;

    public Exchange(HttpServerRequest request, Dialect dialect, RequestMemory memory) {
        this.request = request;
        this.dialect = dialect;
        this.memory = memory;
        this.share = memory.newShare();
    }

    /** 24 hex digits: the time in seconds, so that ids sort roughly by age, then 64 random bits. */
    private static String newRequestId() {
        return HEX.toHexDigits((int) (System.currentTimeMillis() / 1000))
                + HEX.toHexDigits(ThreadLocalRandom.current().nextLong());
    }

    public HttpServerRequest request() {
        return request;
    }

    public Dialect dialect() {
        return dialect;
    }

    public String id() {
        return id;
    }

    /** The Host header, or HTTP/2's authority, as the client wrote it. */
    public String host() {
        String host = request.getHeader(HttpHeaders.HOST);
        if (host != null) {
            return host;
        }
        HostAndPort authority = request.authority();
        if (authority == null) {
            return "";
        }
        return authority.port() < 0 ? authority.host() : authority.host() + ":" + authority.port();
    }

    /** The peer's IP address. Forwarding headers are not believed. */
    public String clientAddress() {
        SocketAddress address = request.remoteAddress();
        return address == null || address.hostAddress() == null ? "" : address.hostAddress();
    }

    public String operation() {
        return operation;
    }

    /** The name becomes a metric's label, so it must come from a fixed set, never from the client. */
    public void setOperation(String operation) {
        this.operation = operation;
    }

    /** As the client wrote it: it need not exist, or be a valid name. The same goes for the index. */
    public String bucket() {
        return bucket;
    }

    public void setBucket(String bucket) {
        this.bucket = bucket;
    }

    /** The bucket's attributes as they were when the request reached it. */
    public Map<String, String> bucketAttributes() {
        return bucketAttributes;
    }

    public void setBucketAttributes(Map<String, String> bucketAttributes) {
        this.bucketAttributes = bucketAttributes;
    }

    public String index() {
        return index;
    }

    public void setIndex(String index) {
        this.index = index;
    }

    /** The access key that the caller proved to hold. */
    public String keyId() {
        return keyId;
    }

    public void setKeyId(String keyId) {
        this.keyId = keyId;
    }

    public int status() {
        return status;
    }

    /** The dialect's name for the error, or empty after a success. */
    public String errorCode() {
        return errorCode;
    }

    /** The reason for an error, in words that are finer than the dialect's code where Sheaf knows more. */
    public String cause() {
        return cause;
    }

    /** What went wrong in the server or its storage, for the operator's eyes. */
    public @Nullable Throwable fault() {
        return fault;
    }

    void setFault(Throwable fault) {
        this.fault = fault;
    }

    public long responseBytes() {
        return responseBytes;
    }

    public Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }

    RequestMemory.Share share() {
        return share;
    }

    /** Makes sure that the request may hold this much memory, or refuses it. */
    public void reserve(long bytes, String what, String remedy) {
        if (bytes > memory.largestShare()) {
            throw memory.tooLarge(what, bytes, remedy);
        }
        if (!share.tryGrowTo(bytes)) {
            throw RequestMemory.full();
        }
    }

    void failed(ErrorCode code, String newCause) {
        errorCode = code.name();
        cause = newCause;
    }

    void answered(Reply reply) {
        status = reply.status();
        responseBytes = reply.length();
    }
}
