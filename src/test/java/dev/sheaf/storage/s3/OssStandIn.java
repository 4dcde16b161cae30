package dev.sheaf.storage.s3;

import java.io.IOException;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Makes a store behave as Alibaba OSS is documented to, where that differs from Amazon S3. It is not OSS, and it cannot
 * insist on virtual-host addressing, which a loopback address rules out.
 */
public final class OssStandIn implements AutoCloseable {
    private final StoreOptions store;
    private final boolean versioned;
    private final Relay relay;

    /** @param versioned whether the bucket has ever had versioning, after which OSS ignores its own condition */
    public OssStandIn(StoreOptions store, boolean versioned) {
        this.store = store;
        this.versioned = versioned;
        relay = new Relay(
                store.endpoint(), (request, link) -> answer(request, link).write(link.toClient()));
    }

    public StoreOptions options() {
        return TestStores.at(relay.endpoint(), store);
    }

    @Override
    public void close() {
        relay.close();
    }

    private HttpMessage answer(HttpMessage request, Relay.Link link) throws IOException {
        Map<String, String> headers = request.headers();
        boolean isPut = request.method().equals("PUT");
        if (isPut
                && Stream.of("If-Match", "If-None-Match", "If-Modified-Since", "If-Unmodified-Since")
                        .anyMatch(headers::containsKey)) {
            return HttpMessage.error(
                    400, "NotImplemented", "A header you provided implies functionality that is not implemented.");
        }
        if (headers.getOrDefault("x-amz-content-sha256", "").startsWith("STREAMING")) {
            return HttpMessage.error(400, "InvalidArgument", "aws-chunked encoding is not supported.");
        }
        if (request.method().equals("POST")
                && Exchange.kind(request).equals("delete")
                && !headers.containsKey("Content-MD5")) {
            return HttpMessage.error(400, "MissingArgument", "Missing Some Required Arguments.");
        }
        if (!isPut || versioned || !"true".equals(headers.get("x-oss-forbid-overwrite"))) {
            return link.forward(request);
        }
        headers.put("If-None-Match", "*");
        HttpMessage reply = link.forward(request);
        return reply.status() == 412
                ? HttpMessage.error(
                        409, "FileAlreadyExists", "The object you specified already exists and can not be overwritten.")
                : reply;
    }
}
