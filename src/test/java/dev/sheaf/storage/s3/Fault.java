package dev.sheaf.storage.s3;

import java.util.List;

/** What a {@link FaultProxy} can do to a request. */
public enum Fault {
    /** 500. */
    INTERNAL_ERROR,
    /** 500, although the store carried the request out. */
    INTERNAL_ERROR_AFTER_EFFECT,
    /** 503. */
    SLOW_DOWN,
    /** 409 for a conditional put, and 503 for anything else. */
    CONFLICT,
    /** The connection closes in the middle of the reply. */
    CUT_BODY,
    /** The store carries the request out, and the connection closes. */
    LOST_REPLY,
    /** The connection closes, and the store sees nothing. */
    LOST_REQUEST,
    /** The connection stays open, and the store sees nothing. */
    SILENCE,
    /** 403. */
    DENIED;

    /** Those that a retry overcomes at once. */
    static final List<Fault> PASSING = List.of(
            INTERNAL_ERROR, INTERNAL_ERROR_AFTER_EFFECT, SLOW_DOWN, CONFLICT, CUT_BODY, LOST_REPLY, LOST_REQUEST);
}
