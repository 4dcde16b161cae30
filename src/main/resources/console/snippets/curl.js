import { queryBody } from "../lib/api.js";
import { shellQuote } from "../lib/format.js";
import { pretty } from "../lib/json.js";

/** @import { Snippet } from "./common.js" */

/** @type {Snippet} */
export function curl(endpoint, index, query) {
  // No line of JSON can equal the here-document's end mark, and its quotes keep the shell from expanding anything.
  return `curl -sS ${shellQuote(`${endpoint}/${index.bucket}/?queryVectors`)} \\
  -u "$SHEAF_ACCESS_KEY_ID:$SHEAF_ACCESS_KEY_SECRET" \\
  -H 'Content-Type: application/json' \\
  --data-binary @- <<'JSON'
${pretty(queryBody(index, query))}
JSON
`;
}
