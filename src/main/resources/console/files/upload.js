// Writes a file's rows, a batch at a time and below the server's write cap.
import { putVectors } from "../lib/api.js";
import { ApiError, hasCode } from "../lib/http.js";
import { DEFAULT_LIMITS } from "../lib/input.js";
import { stringify } from "../lib/json.js";
import { pause } from "../lib/pacing.js";

/** @import { IndexName } from "../lib/api.js" */
/** @import { PlannedRow } from "./plan.js" */

/** Four puts a second, which leaves one of the default five to other writers. */
const PUT_INTERVAL_MILLIS = 250;
const BATCH_CHARACTERS = 4 * 1024 * 1024;
const CHARACTERS_PER_NUMBER = 20;
const RETRY_MILLIS = [1000, 2000, 4000, 8000, 16_000];
const PASSING_ERRORS = ["QpsLimitExceeded", "ServiceUnavailable", "RequestTimeout", "Unreachable"];

/** Fires "change" whenever one of its fields has changed. */
export class Upload extends EventTarget {
  /** @type {"running" | "waiting" | "stopped" | "failed" | "done"} */
  state = "stopped";
  written = 0;
  /** @type {unknown} */
  error;
  /** The row that the server's error names. @type {PlannedRow | undefined} */
  refusedRow;
  #index;
  #rows;
  #stopper = new AbortController();

  /**
   * @param {IndexName} index
   * @param {PlannedRow[]} rows
   */
  constructor(index, rows) {
    super();
    this.#index = index;
    this.#rows = rows;
    this.total = rows.length;
  }

  get isActive() {
    return this.state === "running" || this.state === "waiting";
  }

  /** Writes the rows that are not yet written. */
  async start() {
    if (this.isActive) return;
    this.#stopper = new AbortController();
    const { signal } = this.#stopper;
    this.#enter("running");
    try {
      while (this.written < this.total) {
        const batch = this.#nextBatch();
        const put = this.#put(batch, signal);
        const due = performance.now() + PUT_INTERVAL_MILLIS;
        await put;
        this.written += batch.length;
        this.#enter("running");
        if (this.written < this.total) await pause(due - performance.now(), signal);
      }
      this.#rows = [];
      this.#enter("done");
    } catch (error) {
      const position = error instanceof ApiError ? /\bvectors\[(\d+)\]/.exec(error.message)?.[1] : undefined;
      this.error = error;
      this.refusedRow = position === undefined ? undefined : this.#rows[this.written + Number(position)];
      this.#enter(signal.aborted ? "stopped" : "failed");
    }
  }

  /** Lets the request under way finish, so that {@link written} stays true. */
  stop() {
    this.#stopper.abort();
  }

  #nextBatch() {
    const batch = [];
    let characters = 0;
    for (const row of this.#rows.slice(this.written, this.written + DEFAULT_LIMITS.vectorsPerPut)) {
      batch.push(row);
      characters += row.vector.length * CHARACTERS_PER_NUMBER + stringify(row.metadata ?? null).length;
      if (characters > BATCH_CHARACTERS) break;
    }
    return batch;
  }

  /** A put is safe to repeat. @type {(batch: PlannedRow[], signal: AbortSignal) => Promise<unknown>} */
  async #put(batch, signal) {
    for (const millis of RETRY_MILLIS) {
      try {
        return await putVectors(this.#index, batch);
      } catch (error) {
        if (!hasCode(error, ...PASSING_ERRORS)) throw error;
        this.#enter("waiting");
        await pause(millis, signal);
      }
    }
    return putVectors(this.#index, batch);
  }

  /** @param {Upload["state"]} state */
  #enter(state) {
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }
}
