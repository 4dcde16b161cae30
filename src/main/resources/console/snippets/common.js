/** @import { Index, Query } from "../lib/api.js" */

/**
 * A query as code that runs on its own, and takes the access key from the environment.
 * @typedef {(endpoint: string, index: Index, query: Query) => string} Snippet
 */

/** @param {Index} index */
export function identity({ bucketArn }) {
  const [, , region, account] = bucketArn.split(":");
  return { region: JSON.stringify(region), account: JSON.stringify(account) };
}
