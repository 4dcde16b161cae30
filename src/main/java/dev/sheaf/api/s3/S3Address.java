package dev.sheaf.api.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.SheafException;
import io.vertx.core.http.HttpServerRequest;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A request's URL. Only the three operations on tags put anything there but their name.
 *
 * @param path as it was sent, still percent-encoded
 * @param query decoded, in the order sent
 */
record S3Address(String path, List<Map.Entry<String, String>> query) {
    static final String TAGS = "/tags/";

    static S3Address of(HttpServerRequest request) {
        var query = new ArrayList<Map.Entry<String, String>>();
        for (String pair : Objects.requireNonNullElse(request.query(), "").split("&", -1)) {
            if (!pair.isEmpty()) {
                String[] sides = pair.split("=", 2);
                query.add(Map.entry(decode(sides[0]), sides.length == 1 ? "" : decode(sides[1])));
            }
        }
        return new S3Address(Objects.requireNonNullElse(request.path(), ""), query);
    }

    String taggedArn() {
        return decode(path.substring(TAGS.length()));
    }

    List<String> values(String name) {
        return query.stream()
                .filter(pair -> pair.getKey().equals(name))
                .map(Map.Entry::getValue)
                .toList();
    }

    private static String decode(String text) {
        try {
            return URLDecoder.decode(text, UTF_8);
        } catch (IllegalArgumentException _) {
            throw SheafException.invalid("The URL has a '%' without two hex digits after it. Write it as %25.");
        }
    }
}
