import { stringify } from "./json.js";
import { currentKey, signOut } from "./session.js";

/** @import { AccessKey } from "./session.js" */

/** @typedef {{body?: object, signal?: AbortSignal, key?: AccessKey}} Options `key` replaces the session's */

const TIMEOUT_MILLIS = 120_000;

/** The server's root, taken from this file's address so that it holds under a proxy's path prefix. */
export const endpoint = new URL("../../../", import.meta.url).href.replace(/\/$/, "");

export class ApiError extends Error {
  /**
   * @param {string} code the API's error code, or "Unreachable" when no answer came
   * @param {string} message
   * @param {string} [requestId]
   */
  constructor(code, message, requestId) {
    super(message);
    this.code = code;
    this.requestId = requestId;
  }
}

/** @type {(error: unknown, ...codes: string[]) => boolean} */
export const hasCode = (error, ...codes) => error instanceof ApiError && codes.includes(error.code);

/** @param {unknown} error */
export const isWrongKey = (error) => hasCode(error, "InvalidAccessKeyId", "SignatureDoesNotMatch");

/** @param {AccessKey} key */
function basic({ id, secret }) {
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${id}:${secret}`)))}`;
}

/** @type {(response: Response, text: string) => ApiError} */
function refusal(response, text) {
  try {
    const { Code, Message, Detail, RequestId } = JSON.parse(text).Error;
    return new ApiError(Code, Detail ?? Message, RequestId);
  } catch {
    // A proxy in between answers in its own format.
    const code = response.status >= 502 ? "Unreachable" : "UnexpectedResponse";
    return new ApiError(code, `HTTP ${response.status} ${response.statusText}`);
  }
}

/**
 * Sends one request and returns a successful answer.
 * @param {string} method
 * @param {string} path
 * @param {Options} [options]
 */
export async function exchange(method, path, { body, signal, key } = {}) {
  const credentials = key ?? currentKey();
  const timeout = AbortSignal.timeout(TIMEOUT_MILLIS);
  let response;
  let text;
  try {
    response = await fetch(endpoint + path, {
      method,
      headers: {
        ...(credentials && { Authorization: basic(credentials) }),
        ...(body && { "Content-Type": "application/json" }),
      },
      body: body && stringify(body),
      cache: "no-store",
      redirect: "error",
      signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
    });
    text = await response.text();
  } catch {
    signal?.throwIfAborted();
    throw new ApiError("Unreachable", "");
  }
  if (response.ok) return { text, headers: response.headers };
  const error = refusal(response, text);
  if (!key && isWrongKey(error) && currentKey()) signOut({ keyWasRejected: true });
  throw error;
}

/**
 * An {@link exchange} of which only the answer's body matters.
 * @type {(method: string, path: string, options?: Options) => Promise<string>}
 */
export const send = async (method, path, options) => (await exchange(method, path, options)).text;

/**
 * Asks, with a made-up key, whether the server takes Basic authentication on this connection.
 * If it does it looks the key up and finds none; if not, it refuses before looking.
 * @returns {Promise<string | undefined>} the server's reason, if it does not
 */
export async function basicRefusal() {
  try {
    await send("GET", "/?max-keys=1", { key: { id: "console-probe", secret: "none" } });
  } catch (error) {
    if (hasCode(error, "AccessDenied")) return /** @type {ApiError} */ (error).message;
    if (!isWrongKey(error)) throw error;
  }
  return undefined;
}
