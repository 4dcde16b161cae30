package dev.sheaf.storage.s3;

import java.util.Locale;

/** Requests as stores bill them. Each step of a multipart upload is a put, and aborting one is a delete. */
public enum RequestKind {
    GET,
    HEAD,
    PUT,
    LIST,
    DELETE;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
