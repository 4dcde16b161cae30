/** @import { Row } from "./api.js" */

/**
 * Finds the exact answers that a search missed. Where several vectors tie for last place, any of them is right.
 * @param {Row[]} hits
 * @param {Row[]} exact nearest first, with distances
 */
export function missedRows(hits, exact) {
  const hitKeys = new Set(hits.map((hit) => hit.key));
  const exactKeys = new Set(exact.map((row) => row.key));
  const lastDistance = exact.at(-1)?.distance;
  let ties = hits.filter((hit) => !exactKeys.has(hit.key) && hit.distance === lastDistance).length;
  return exact.filter((row) => !hitKeys.has(row.key) && !(row.distance === lastDistance && ties-- > 0));
}
