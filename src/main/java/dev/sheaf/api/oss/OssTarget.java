package dev.sheaf.api.oss;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import java.net.URLDecoder;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a request's address says.
 *
 * @param bucket empty for a request to the service itself
 * @param endpoint the host and port, without the bucket's label
 * @param parameters the decoded query; a bare name has the value ""
 */
record OssTarget(String bucket, String endpoint, Map<String, String> parameters) {

    /** Finds the bucket in the first label of the host ({@code <bucket>-<account id>.}), or else in the path. */
    static OssTarget parse(String hostHeader, String uri, String accountId) {
        String host = hostHeader;
        String rest = uri;
        int scheme = uri.startsWith("/") ? -1 : uri.indexOf("://");
        if (scheme >= 0) { // The proxy form. It is served here, and never forwarded.
            int end = indexOfAny(uri, scheme + 3, '/', '?');
            host = uri.substring(scheme + 3, end);
            rest = uri.substring(end);
        }
        int question = rest.indexOf('?');
        String path = question < 0 ? rest : rest.substring(0, question);
        Map<String, String> parameters = parameters(question < 0 ? null : rest.substring(question + 1));

        int labelEnd = indexOfAny(host, 0, '.', ':');
        int hyphen = labelEnd - accountId.length() - 1;
        if (hyphen > 0 && host.charAt(hyphen) == '-' && host.startsWith(accountId, hyphen + 1)) {
            if (path.length() > 1) {
                throw badPath(path, "When the host names the bucket, the path is just '/'.");
            }
            String endpoint = host.startsWith(".", labelEnd) ? host.substring(labelEnd + 1) : host;
            return new OssTarget(host.substring(0, hyphen).toLowerCase(Locale.ROOT), endpoint, parameters);
        }
        if (path.length() <= 1) {
            return new OssTarget("", host, parameters);
        }
        String bucket = path.substring(1, path.endsWith("/") ? path.length() - 1 : path.length());
        if (bucket.isEmpty() || bucket.indexOf('/') >= 0) {
            throw badPath(path, "Use '/<bucket>/', and name the operation in the query, as in '?queryVectors'.");
        }
        return new OssTarget(decode(bucket.replace("+", "%2B")), host, parameters);
    }

    String parameter(String name) {
        return parameters.getOrDefault(name, "");
    }

    private static Map<String, String> parameters(@Nullable String query) {
        if (query == null) {
            return Map.of();
        }
        var parameters = LinkedHashMap.<String, String>newLinkedHashMap(2);
        for (String pair : query.split("&", -1)) {
            int equals = pair.indexOf('=');
            String name = decode(equals < 0 ? pair : pair.substring(0, equals));
            String value = equals < 0 ? "" : decode(pair.substring(equals + 1));
            if (!pair.isEmpty() && parameters.put(name, value) != null) {
                throw OssErrors.INVALID_REQUEST.because(
                        "The query has the parameter " + Quote.text(name) + " twice. Send it once.");
            }
        }
        return parameters;
    }

    private static String decode(String text) {
        try {
            return text.indexOf('%') < 0 && text.indexOf('+') < 0 ? text : URLDecoder.decode(text, UTF_8);
        } catch (IllegalArgumentException _) {
            throw OssErrors.INVALID_REQUEST.because(
                    "The URL has a '%' that is not followed by two hex digits. Write a percent sign as %25.");
        }
    }

    private static int indexOfAny(String text, int from, char one, char other) {
        int at = from;
        while (at < text.length() && text.charAt(at) != one && text.charAt(at) != other) {
            at++;
        }
        return at;
    }

    private static RuntimeException badPath(String path, String remedy) {
        return OssErrors.INVALID_REQUEST.because("There is nothing at the path " + Quote.text(path) + ". " + remedy);
    }
}
