package dev.sheaf.storage.s3;

import java.net.URI;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/**
 * One request that a {@link FaultProxy} saw.
 *
 * @param kind get, head, put, list, delete, or a step of an upload: start, part, complete, abort, uploads
 * @param key within the bucket; for a listing, its prefix
 * @param start by {@link System#nanoTime}
 * @param fault null if none was injected
 */
public record Exchange(String kind, String key, long sent, long received, long start, long end, Fault fault) {
    /** The longest chain of requests in which each starts after the one before has ended. */
    public static int roundTripsInSequence(List<Exchange> exchanges) {
        int chain = 0;
        long free = Long.MIN_VALUE;
        for (Exchange next : exchanges.stream()
                .sorted(Comparator.comparingLong(Exchange::end))
                .toList()) {
            if (next.start() >= free) {
                chain++;
                free = next.end();
            }
        }
        return chain;
    }

    static String kind(HttpMessage request) {
        URI target = request.target();
        boolean ofUpload = parameter(target, "uploadId") != null;
        boolean ofUploads = parameter(target, "uploads") != null;
        return switch (request.method()) {
            case "GET" -> ofUploads ? "uploads" : parameter(target, "list-type") != null ? "list" : "get";
            case "PUT" -> ofUpload ? "part" : "put";
            case "POST" -> ofUploads ? "start" : ofUpload ? "complete" : "delete";
            case "DELETE" -> ofUpload ? "abort" : "delete";
            default -> "head";
        };
    }

    static String key(HttpMessage request) {
        String[] path = request.target().getPath().split("/", 3);
        return path.length == 3 && !path[2].isEmpty()
                ? path[2]
                : Objects.requireNonNullElse(parameter(request.target(), "prefix"), "");
    }

    private static String parameter(URI target, String name) {
        return Arrays.stream(Objects.requireNonNullElse(target.getQuery(), "").split("&"))
                .map(pair -> pair.split("=", 2))
                .filter(pair -> pair[0].equals(name))
                .map(pair -> pair.length == 2 ? pair[1] : "")
                .findFirst()
                .orElse(null);
    }
}
