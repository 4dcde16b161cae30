// Draws vectors from all over an index. The first page of a listing would all come from one document.
import { getVectors, listVectors, vectorOf } from "./api.js";

/** @import { Index } from "./api.js" */
/** @import { JsonObject } from "./json.js" */

/** @typedef {{key: string, vector: number[], metadata?: JsonObject}} Point */

const MOST_POINTS = 1000;
const MOST_NUMBERS = 2_000_000;
const MOST_SEGMENTS = 16;
const KEYS_PER_PAGE = 1000;
const MOST_PAGES = 64;
const POINTS_PER_FETCH = 100;

/**
 * Lists the bare keys of one of the parts into which the server splits them by hash.
 * @type {(index: Index, segmentCount: number, signal: AbortSignal) => Promise<{keys: string[], isWhole: boolean}>}
 */
async function listKeys(index, segmentCount, signal) {
  const listing = { maxResults: KEYS_PER_PAGE, returnMetadata: false, segmentCount, segmentIndex: 0 };
  const keys = [];
  /** @type {string | undefined} */
  let nextToken;
  for (let pages = 0; pages === 0 || (nextToken && pages < MOST_PAGES); pages++) {
    const page = await listVectors(index, { ...listing, nextToken }, signal);
    keys.push(...page.rows.map((row) => row.key));
    nextToken = page.nextToken;
  }
  return { keys, isWhole: !nextToken };
}

/**
 * @param {Index} index
 * @param {AbortSignal} signal
 * @param {(share: number) => void} onProgress
 * @returns {Promise<{points: Point[], drawnFrom?: number}>}
 *     `drawnFrom` is about how many vectors had a chance, if not all did
 */
export async function sampleIndex(index, signal, onProgress) {
  const size = Math.min(MOST_POINTS, Math.floor(MOST_NUMBERS / index.dimension));
  // A part of at least twice the size is all but sure to hold enough.
  const segmentCount = Math.min(Math.max(Math.floor(index.stats.vectorCount / (2 * size)), 1), MOST_SEGMENTS);
  const { keys, isWhole } = await listKeys(index, segmentCount, signal);
  const count = Math.min(size, keys.length);
  const chosen = Array.from({ length: count }, (_, n) => keys[Math.floor((n * keys.length) / count)]);
  const points = [];
  for (let start = 0; start < count; start += POINTS_PER_FETCH) {
    onProgress(start / count);
    const rows = await getVectors(index, chosen.slice(start, start + POINTS_PER_FETCH), signal);
    points.push(...rows.map((row) => ({ key: row.key, vector: vectorOf(row), metadata: row.metadata })));
  }
  return { points, drawnFrom: isWhole ? undefined : keys.length * segmentCount };
}
