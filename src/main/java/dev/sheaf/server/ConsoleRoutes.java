package dev.sheaf.server;

import io.vertx.core.Future;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.zip.CRC32C;

/**
 * Serves the console's files from the jar. Vert.x's own static handler would prefer a folder of the same name in the
 * working directory, and unpack the files to disk.
 */
final class ConsoleRoutes {
    private static final String PATH = "/-/console/";

    /** Nothing inline, nothing from elsewhere, and no way for a script to turn a string into markup. */
    private static final String CONTENT_SECURITY_POLICY = "default-src 'none'; script-src 'self'; style-src 'self';"
            + " img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    /** It admits no dot but the extension's, so no name leads out of the console's folder. */
    private static final Pattern FILE_NAME = Pattern.compile("(?:[a-z]{1,20}/)?[a-z0-9-]{1,40}\\.(html|js|css|svg)");

    private static final Map<String, String> CONTENT_TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "svg", "image/svg+xml");

    private record Asset(Buffer content, String contentType, String etag) {}

    /** Only files that exist are kept, so the jar bounds it. */
    private static final Map<String, Asset> ASSETS = new ConcurrentHashMap<>();

    private ConsoleRoutes() {}

    static void register(Router router) {
        router.route("/-/console*")
                .method(HttpMethod.GET)
                .method(HttpMethod.HEAD)
                .handler(ConsoleRoutes::serve);
        router.get("/").handler(context -> {
            if (isBrowserAtRoot(context.request())) {
                redirect(context.request(), "." + PATH);
            } else {
                context.next();
            }
        });
    }

    /** Tells a person who opened {@code /} from ListVectorBuckets, which never asks for HTML without credentials. */
    private static boolean isBrowserAtRoot(HttpServerRequest request) {
        String accept = request.getHeader(HttpHeaders.ACCEPT);
        return "/".equals(request.uri())
                && accept != null
                && accept.contains("text/html")
                && request.getHeader(HttpHeaders.AUTHORIZATION) == null;
    }

    /** The location is relative, so that it holds under a proxy's path prefix. */
    private static void redirect(HttpServerRequest request, String location) {
        request.response()
                .setStatusCode(302)
                .putHeader(HttpHeaders.LOCATION, location)
                .putHeader(HttpHeaders.CACHE_CONTROL, "no-store")
                .end();
    }

    private static void serve(RoutingContext context) {
        String path = context.request().path();
        if (PATH.equals(path + "/")) {
            redirect(context.request(), "console/");
        } else if (path.startsWith(PATH)) {
            find(context, path.equals(PATH) ? "index.html" : path.substring(PATH.length()))
                    .onSuccess(asset -> asset.ifPresentOrElse(found -> send(context, found), context::next))
                    .onFailure(context::fail);
        } else {
            context.next();
        }
    }

    private static Future<Optional<Asset>> find(RoutingContext context, String name) {
        Asset known = ASSETS.get(name);
        var match = FILE_NAME.matcher(name);
        if (known != null || !match.matches()) {
            return Future.succeededFuture(Optional.ofNullable(known));
        }
        String contentType = CONTENT_TYPES.getOrDefault(match.group(1), "application/octet-stream");
        return context.vertx().executeBlocking(() -> read(name, contentType));
    }

    private static Optional<Asset> read(String name, String contentType) throws IOException {
        try (InputStream in = ConsoleRoutes.class.getResourceAsStream("/console/" + name)) {
            if (in == null) {
                return Optional.empty();
            }
            byte[] content = in.readAllBytes();
            var checksum = new CRC32C();
            checksum.update(content);
            var asset = new Asset(
                    Buffer.buffer(content), contentType, "\"%x-%x\"".formatted(content.length, checksum.getValue()));
            ASSETS.put(name, asset);
            return Optional.of(asset);
        }
    }

    private static void send(RoutingContext context, Asset asset) {
        // The browser asks again on each load, so an upgrade never leaves it with files of two versions.
        HttpServerResponse response = context.response()
                .putHeader(HttpHeaders.CACHE_CONTROL, "no-cache")
                .putHeader(HttpHeaders.ETAG, asset.etag())
                .putHeader("content-security-policy", CONTENT_SECURITY_POLICY)
                .putHeader("x-content-type-options", "nosniff")
                .putHeader("referrer-policy", "no-referrer")
                .putHeader("cross-origin-resource-policy", "same-origin");
        if (asset.etag().equals(context.request().getHeader(HttpHeaders.IF_NONE_MATCH))) {
            response.setStatusCode(304).end();
        } else {
            response.putHeader(HttpHeaders.CONTENT_TYPE, asset.contentType()).end(asset.content());
        }
    }
}
