package dev.sheaf.auth;

import org.jspecify.annotations.Nullable;

/**
 * Who sent a request, with the facts about it that a policy's conditions can test.
 *
 * @param key the key that the request proved it holds, or null for an anonymous request
 * @param sourceIp the address of the connection's other end, as a literal; never taken from a header
 * @param secure whether the connection uses TLS
 */
public record Caller(
        @Nullable AccessKey key,
        String sourceIp,
        boolean secure,
        @Nullable String userAgent,
        @Nullable String referer) {

    public boolean isOwner() {
        return key != null && key.isOwner();
    }
}
