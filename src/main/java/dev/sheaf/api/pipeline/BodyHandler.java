package dev.sheaf.api.pipeline;

import java.util.function.Function;

/**
 * What to do with the body of a request whose head has been accepted.
 *
 * @param handle runs on an event loop for a small body and on a parse worker for a large one, so it must not touch the
 *     disk
 */
public record BodyHandler(long maxBodyBytes, Function<byte[], Task> handle) {}
