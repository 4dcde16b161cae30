/**
 * What the wire dialects share: the life of a request, admission control, body parsing and the vector operations.
 *
 * <pre>
 * event loop        Dialect.open: recognise the operation, check credentials
 *                   reserve memory, read the body
 * event loop, or    Call.Action: check the digest, parse, authorize, validate; return a Step
 *   a parse worker
 * timer             a put waits for its permit
 * worker verticle   the Step's work, and the JSON of its reply
 * event loop        write the reply, free the memory
 * </pre>
 */
package dev.sheaf.api;
