/**
 * The life of a request, in whichever dialect.
 *
 * <pre>
 * event loop        Dialect.open: recognise the operation, check credentials
 *                   reserve memory, read the body
 * event loop, or    BodyHandler: check the digest, parse, authorize, validate; return a Task
 *   a parse worker
 * timer             a put waits for its permit
 * worker verticle   the Task's work, and the JSON of its reply
 * event loop        write the reply, free the memory
 * </pre>
 */
package dev.sheaf.api.pipeline;
