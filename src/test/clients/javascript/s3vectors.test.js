// The AWS JavaScript SDK: every command that it exports, its paginators and its typed errors.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as sdk from "@aws-sdk/client-s3vectors";
import { connect } from "./connect.js";

const { CLIENT_TEST_ENDPOINT: endpoint, SHEAF_ACCESS_KEY_ID: keyId, SHEAF_ACCESS_KEY_SECRET: secret } = process.env;
assert.match(endpoint, /^http:\/\/127\.0\.0\.1:/);

const client = connect(endpoint, keyId, secret);
const called = new Set();
client.middlewareStack.add((next, context) => (request) => {
  called.add(context.commandName);
  return next(request);
});

const vectorBucketName = "javascript";
const index = { vectorBucketName, indexName: "points" };
const shape = { dataType: "float32", dimension: 2, distanceMetric: "euclidean" };
const points = Array.from({ length: 6 }, (_, i) => ({
  key: `k${i}`,
  data: { float32: [3 * i, 4 * i] },
  metadata: { n: i, labels: ["point", `第${i}`] },
}));

async function pages(paginator, pageSize, input, field) {
  const found = [];
  for await (const page of paginator({ client, pageSize }, input)) {
    found.push(page[field]);
  }
  return found;
}

test("buckets", async () => {
  const { vectorBucketArn } = await client.createVectorBucket({ vectorBucketName });
  await client.createVectorBucket({ vectorBucketName: "javascript-2" });
  const { vectorBucket } = await client.getVectorBucket({ vectorBucketArn });
  assert.equal(vectorBucket.vectorBucketName, vectorBucketName);
  assert.ok(Math.abs(vectorBucket.creationTime - Date.now()) < 600_000);
  const listed = await pages(sdk.paginateListVectorBuckets, 1, { prefix: "javascript" }, "vectorBuckets");
  assert.deepEqual(
    listed.map((page) => page.map((each) => each.vectorBucketName)),
    [["javascript"], ["javascript-2"]],
  );
  await client.deleteVectorBucket({ vectorBucketName: "javascript-2" });
  await assert.rejects(client.getVectorBucket({ vectorBucketName: "javascript-2" }), sdk.NotFoundException);
});

test("indexes", async () => {
  const { indexArn } = await client.createIndex({ ...index, ...shape });
  await client.createIndex({ vectorBucketName, indexName: "spare", ...shape });
  assert.equal((await client.getIndex({ indexArn })).index.dimension, 2);
  const names = async () =>
    (await pages(sdk.paginateListIndexes, 1, { vectorBucketName }, "indexes")).flat().map((each) => each.indexName);
  assert.deepEqual(await names(), ["points", "spare"]);
  await client.deleteIndex({ vectorBucketName, indexName: "spare" });
  assert.deepEqual(await names(), ["points"]);
});

test("vectors", async () => {
  const everything = { ...index, returnData: true, returnMetadata: true };
  await client.putVectors({ ...index, vectors: points });
  assert.deepEqual((await client.getVectors({ ...everything, keys: ["k2"] })).vectors, [points[2]]);
  const listed = await pages(sdk.paginateListVectors, 3, everything, "vectors");
  assert.deepEqual(listed, [points.slice(0, 3), points.slice(3)]);
  await client.deleteVectors({ ...index, keys: ["k1"] });
  const query = { queryVector: { float32: [0, 0] }, topK: 1, filter: { n: { $gt: 0 } }, returnDistance: true };
  assert.deepEqual((await client.queryVectors({ ...index, ...query })).vectors, [{ key: "k2", distance: 100 }]);
});

test("tags", async () => {
  const resourceArn = (await client.getIndex(index)).index.indexArn;
  await client.tagResource({ resourceArn, tags: { team: "search", "cost centre": "7", a: "b" } });
  await client.untagResource({ resourceArn, tagKeys: ["cost centre", "a"] });
  assert.deepEqual((await client.listTagsForResource({ resourceArn })).tags, { team: "search" });
});

test("policy", async () => {
  const statement = { Effect: "Deny", Principal: "*", Action: "s3vectors:GetIndex", Resource: "*" };
  const policy = JSON.stringify({ Version: "2012-10-17", Statement: [statement] });
  await client.putVectorBucketPolicy({ vectorBucketName, policy });
  assert.equal((await client.getVectorBucketPolicy({ vectorBucketName })).policy, policy);
  await assert.rejects(client.getIndex(index), sdk.AccessDeniedException);
  await client.deleteVectorBucketPolicy({ vectorBucketName });
  await assert.rejects(client.getVectorBucketPolicy({ vectorBucketName }), sdk.NotFoundException);
});

test("typed errors", async () => {
  await assert.rejects(client.createIndex({ ...index, ...shape }), sdk.ConflictException);
  await assert.rejects(client.queryVectors(index), sdk.ValidationException);
  const typedArray = [{ key: "k", data: { float32: new Float32Array([1, 2]) } }];
  await assert.rejects(client.putVectors({ ...index, vectors: typedArray }), sdk.ValidationException);
  await assert.rejects(connect(endpoint, keyId, "wrong").getIndex(index), { name: "InvalidSignatureException" });
});

test("the tests above sent every command", () => {
  const commands = Object.keys(sdk).filter((name) => /^\w+Command$/.test(name));
  assert.deepEqual([...called].sort(), commands.sort());
});
