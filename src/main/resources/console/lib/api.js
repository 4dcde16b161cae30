// The OSS Vectors operations that the console uses, addressed by path.
import { exchange, send } from "./http.js";
import { parse, stringify } from "./json.js";

/** @import { JsonObject, Verbatim } from "./json.js" */

/**
 * @typedef {object} MeasuredRecall
 * @property {number} topK
 * @property {number} targetRecall
 * @property {boolean} filtered
 * @property {number} checkedQueries
 * @property {number} measuredRecall
 * @property {number} effort
 */
/**
 * @typedef {object} Stats
 * @property {number} vectorCount
 * @property {number} unindexedCount
 * @property {number} segmentCount
 * @property {number} bytesOnDisk
 * @property {boolean} settled
 * @property {MeasuredRecall[]} [recall]
 */
/**
 * @typedef {object} Index
 * @property {string} bucket
 * @property {string} name
 * @property {string} bucketArn
 * @property {string} createdAt
 * @property {string} dataType
 * @property {number} dimension
 * @property {"cosine" | "euclidean"} metric
 * @property {string[]} nonFilterableKeys
 * @property {TextKey[]} textKeys
 * @property {Stats} stats
 */
/** @typedef {{bucket: string, name: string}} IndexName */
/** @typedef {{metadataKey: string, language?: string, status?: "BUILDING" | "ACTIVE"}} TextKey */
/** @typedef {{bm25Scores?: {metadataKey: string, score: number}[], fused?: number, vectorDistance?: number}} Scores */
/** @typedef {{metadataKey: string, parts: string[]}} Highlight every second part is a match */
/**
 * @typedef {object} Row
 * @property {string} key
 * @property {Verbatim[]} [data]
 * @property {JsonObject} [metadata]
 * @property {number} [distance]
 * @property {Scores} [scores]
 * @property {Highlight[]} [highlights]
 */
/**
 * @typedef {object} Query it has a vector, texts or both
 * @property {number[]} [vector]
 * @property {{metadataKey: string, text: string}[]} [queryTexts]
 * @property {number} topK
 * @property {JsonObject} [filter]
 * @property {boolean} returnDistance
 * @property {boolean} returnMetadata
 * @property {boolean} [exact]
 */
/** @typedef {{key: string, vector: number[], metadata?: JsonObject}} NewRow */
/** @typedef {{prefix?: string, filter?: JsonObject}} Selection */
/**
 * @typedef {object} Listing
 * @property {number} maxResults
 * @property {string} [nextToken]
 * @property {string} [prefix]
 * @property {JsonObject} [filter]
 * @property {boolean} [returnData]
 * @property {boolean} [returnMetadata] true if absent
 * @property {number} [segmentCount]
 * @property {number} [segmentIndex]
 */
/** @typedef {{prefix: string, token?: string}} NameListing */
/** @typedef {{bucket: string, indexName: string, writer: boolean, shareBytes: number, uncachedBytes: number}} Holding */
/**
 * @typedef {object} ClusterNode
 * @property {string} name
 * @property {string} version
 * @property {number} writtenIndexes
 * @property {number} shareBytes
 * @property {number} uncachedBytes
 * @property {number} unindexedVectors
 * @property {number} cacheBytes
 * @property {number} cacheLimitBytes
 * @property {Holding[]} indexes
 */

const NAMES_PER_PAGE = 25;
const KEYS_PER_GET = 100;

/** @type {(bucket: string, operation: string, body: object, signal?: AbortSignal) => Promise<string>} */
const post = (bucket, operation, body, signal) => send("POST", `/${bucket}/?${operation}`, { body, signal });

/** @param {Row} row */
export const vectorOf = ({ data = [] }) => data.map((number) => Number(number.text));

/** @param {string} text */
function readRows(text) {
  const body = /** @type {JsonObject} */ (parse(text));
  const rows = /** @type {JsonObject[]} */ (body.get("vectors")).map((fields) => {
    const plain = (/** @type {string} */ name) =>
      fields.has(name) ? JSON.parse(stringify(fields.get(name))) : undefined;
    return /** @type {Row} */ ({
      key: fields.get("key"),
      data: /** @type {JsonObject | undefined} */ (fields.get("data"))?.get("float32"),
      metadata: fields.get("metadata"),
      distance: plain("distance"),
      scores: plain("scores"),
      highlights: plain("highlights"),
    });
  });
  return { rows, nextToken: /** @type {string | undefined} */ (body.get("nextToken")) };
}

/**
 * @param {NameListing} listing
 * @param {AbortSignal} signal
 * @returns {Promise<{buckets: {name: string, arn: string, createdAt?: string}[], nextToken?: string, inCluster: boolean}>}
 */
export async function listBuckets({ prefix, token = "" }, signal) {
  const query = `max-keys=${NAMES_PER_PAGE}&prefix=${encodeURIComponent(prefix)}&marker=${encodeURIComponent(token)}`;
  const { text, headers } = await exchange("GET", `/?${query}`, { signal });
  const result = JSON.parse(text).ListAllMyBucketsResult;
  return {
    inCluster: headers.has("x-sheaf-cluster"),
    buckets: result.Buckets.map((/** @type {{Name: string, CreationDate?: string}} */ { Name, CreationDate }) => ({
      name: Name.slice(Name.lastIndexOf(":") + 1),
      arn: Name,
      createdAt: CreationDate,
    })),
    nextToken: result.IsTruncated ? result.NextMarker : undefined,
  };
}

/** @type {(signal: AbortSignal) => Promise<{nodes: ClusterNode[], silentNodes: string[]}>} */
export const getClusterStatus = async (signal) => JSON.parse(await send("GET", "/?clusterStatus", { signal }));

/** @param {string} bucket */
export const createBucket = (bucket) => send("PUT", `/${bucket}/`);

/** @param {string} bucket */
export const deleteBucket = (bucket) => send("DELETE", `/${bucket}/`);

/**
 * @param {string} bucket
 * @param {NameListing} listing
 * @param {AbortSignal} signal
 * @returns {Promise<{indexes: {indexName: string, dimension?: number, distanceMetric?: Index["metric"]}[], nextToken?: string}>}
 */
export async function listIndexes(bucket, { prefix, token }, signal) {
  const body = { prefix: prefix || undefined, nextToken: token, maxResults: NAMES_PER_PAGE };
  return JSON.parse(await post(bucket, "listVectorIndexes", body, signal));
}

/** @type {(index: IndexName, signal: AbortSignal) => Promise<Index>} */
export async function getIndex({ bucket, name }, signal) {
  const { index } = JSON.parse(await post(bucket, "getVectorIndex", { indexName: name }, signal));
  return {
    bucket,
    name,
    bucketArn: index.bucketArn,
    createdAt: index.createTime,
    dataType: index.dataType,
    dimension: index.dimension,
    metric: index.distanceMetric,
    nonFilterableKeys: index.metadata?.nonFilterableMetadataKeys ?? [],
    textKeys: index.metadata?.textSearchConfigurations ?? [],
    stats: index.stats,
  };
}

/** @param {IndexName & {dimension: number, metric: string, nonFilterableKeys: string[], textKeys: TextKey[]}} index */
export function createIndex({ bucket, name, dimension, metric, nonFilterableKeys, textKeys }) {
  const metadata = {
    nonFilterableMetadataKeys: nonFilterableKeys.length > 0 ? nonFilterableKeys : undefined,
    textSearchConfigurations: textKeys.length > 0 ? textKeys : undefined,
  };
  return post(bucket, "putVectorIndex", {
    indexName: name,
    dataType: "float32",
    dimension,
    distanceMetric: metric,
    metadata: Object.values(metadata).some(Boolean) ? metadata : undefined,
  });
}

/** @type {(index: IndexName, change: "add" | "delete", key: TextKey) => Promise<unknown>} */
export const changeTextKey = ({ bucket, name }, change, key) =>
  post(bucket, "updateMetadataConfiguration", { indexName: name, [change]: { textSearchConfigurations: [key] } });

/** @param {IndexName} index */
export const deleteIndex = ({ bucket, name }) => post(bucket, "deleteVectorIndex", { indexName: name });

/**
 * @param {IndexName} index
 * @param {Listing} listing
 * @param {AbortSignal} signal
 */
export async function listVectors({ bucket, name }, listing, signal) {
  return readRows(await post(bucket, "listVectors", { indexName: name, returnMetadata: true, ...listing }, signal));
}

/** @type {(index: IndexName, keys: string[], signal: AbortSignal) => Promise<Row[]>} */
export async function getVectors({ bucket, name }, keys, signal) {
  const rows = [];
  for (let start = 0; start < keys.length; start += KEYS_PER_GET) {
    const some = keys.slice(start, start + KEYS_PER_GET);
    const body = { indexName: name, keys: some, returnData: true, returnMetadata: true };
    rows.push(...readRows(await post(bucket, "getVectors", body, signal)).rows);
  }
  return rows;
}

/** @type {(index: IndexName, rows: NewRow[]) => Promise<unknown>} */
export function putVectors({ bucket, name }, rows) {
  const vectors = rows.map(({ key, vector, metadata }) => ({ key, data: { float32: vector }, metadata }));
  return post(bucket, "putVectors", { indexName: name, vectors });
}

/** @type {(index: IndexName, keys: string[]) => Promise<unknown>} */
export const deleteVectors = ({ bucket, name }, keys) => post(bucket, "deleteVectors", { indexName: name, keys });

/** @type {(index: IndexName, selection: Selection, signal: AbortSignal) => Promise<number>} */
export async function countVectors({ bucket, name }, selection, signal) {
  return JSON.parse(await post(bucket, "countVectors", { indexName: name, ...selection }, signal)).count;
}

/** Returns how many were deleted. @type {(index: IndexName, selection: Selection) => Promise<number>} */
export async function deleteMatches({ bucket, name }, selection) {
  const { headers } = await exchange("POST", `/${bucket}/?deleteVectors`, { body: { indexName: name, ...selection } });
  return Number(headers.get("x-sheaf-deleted-count"));
}

/**
 * Merges one patch into each vector's metadata, and returns the keys that were not found.
 * @type {(index: IndexName, keys: string[], patch: JsonObject) => Promise<string[]>}
 */
export async function updateVectors({ bucket, name }, keys, patch) {
  const vectors = keys.map((key) => ({ key, metadata: patch }));
  return JSON.parse(await post(bucket, "updateVectors", { indexName: name, vectors })).missingKeys;
}

/** @type {(index: IndexName, query: Query) => object} */
export function queryBody({ name }, { vector, queryTexts, ...options }) {
  const returnScores = queryTexts && true;
  return { indexName: name, queryTexts, queryVector: vector && { float32: vector }, ...options, returnScores };
}

/** @type {(index: IndexName, query: Query, signal: AbortSignal) => Promise<{hits: Row[], millis: number}>} */
export async function queryVectors(index, query, signal) {
  const body = { ...queryBody(index, query), returnHighlights: query.queryTexts && query.returnMetadata };
  performance.clearResourceTimings();
  const start = performance.now();
  const text = await post(index.bucket, "queryVectors", body, signal);
  // The network's own record, where the browser has it ready, leaves out the time this page spent drawing.
  const record = performance
    .getEntriesByType("resource")
    .findLast((entry) => entry.name.endsWith("?queryVectors") && entry.startTime >= start);
  const millis = record?.duration ?? performance.now() - start;
  return { hits: readRows(text).rows, millis };
}
