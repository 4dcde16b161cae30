import { queryBody } from "../lib/api.js";
import { parse, pretty, stringify } from "../lib/json.js";

/** @import { Index, Query } from "../lib/api.js" */
/** @import { JsonObject } from "../lib/json.js" */

/**
 * A query as code that runs on its own, and takes the access key from the environment.
 * @typedef {(endpoint: string, index: Index, query: Query) => string} Snippet
 */

/** The SDKs insist on a region, and Sheaf takes any. */
export const S3_REGION = "us-east-1";

/** @param {Index} index */
export function identity({ bucketArn }) {
  const [, , region, account] = bucketArn.split(":");
  return { region: JSON.stringify(region), account: JSON.stringify(account) };
}

/**
 * The fields that name an index to the S3 Vectors SDKs, which refuse a name of under three characters.
 * @param {Index} index
 */
function s3Address({ bucket, name, bucketArn }) {
  if (name.length >= 3) return { vectorBucketName: bucket, indexName: name };
  return { indexArn: `arn:aws:s3vectors:${S3_REGION}:${bucketArn.split(":")[3]}:bucket/${bucket}/index/${name}` };
}

/** The fields of a query on the S3 Vectors API. @type {(index: Index, query: Query) => JsonObject} */
export function s3Request(index, query) {
  const body = { ...s3Address(index), ...queryBody(index, query) };
  return /** @type {JsonObject} */ (parse(stringify("indexArn" in body ? { ...body, indexName: undefined } : body)));
}

/** Says why the code's distances differ from the console's. @type {(index: Index, commentMark: string) => string} */
export const squaredNote = ({ metric }, commentMark) =>
  metric === "euclidean" ? `${commentMark} The S3 Vectors API gives the square of a euclidean distance.\n` : "";

/**
 * A query's body as JSON that can stand between backticks, in Go and in JavaScript.
 * @type {(index: Index, query: Query) => string}
 */
export const rawBody = (index, query) =>
  pretty(queryBody(index, query)).replace(
    /[`\ufeff]|(?<=\$)\{/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
