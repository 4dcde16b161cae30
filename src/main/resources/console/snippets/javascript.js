import { stringify, Verbatim } from "../lib/json.js";
import { rawBody, S3_REGION, s3Request, squaredNote } from "./common.js";

/** @import { Json } from "../lib/json.js" */
/** @import { Snippet } from "./common.js" */

/** @param {string} name */
function propertyName(name) {
  // Written plainly, this one would set the object's prototype.
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringify(name);
}

/** @type {(value: Json) => string} */
function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (value instanceof Map) {
    return `{ ${[...value].map(([name, field]) => `${propertyName(name)}: ${literal(field)}`).join(", ")} }`;
  }
  const needsBigInt = value instanceof Verbatim && /^-?\d+$/.test(value.text) && !Number.isSafeInteger(+value.text);
  return needsBigInt ? `${value.text}n` : stringify(value);
}

/** @type {Snippet} */
function javascriptWithSdk(endpoint, index, query) {
  const fields = [...s3Request(index, query)].map(
    ([name, value]) =>
      `  ${name}: ${name === "queryVector" ? `{ float32: ${stringify(query.vector, "")} }` : literal(value)},`,
  );
  return `// npm install @aws-sdk/client-s3vectors, then save this as query.mjs and run it with node
import { S3Vectors } from "@aws-sdk/client-s3vectors";

const client = new S3Vectors({
  region: "${S3_REGION}",
  endpoint: ${stringify(endpoint)},
  credentials: {
    accessKeyId: process.env.SHEAF_ACCESS_KEY_ID,
    secretAccessKey: process.env.SHEAF_ACCESS_KEY_SECRET,
  },
});
${squaredNote(index, "//")}const result = await client.queryVectors({
${fields.join("\n")}
});
for (const hit of result.vectors) console.log(hit);
`;
}

/** @type {Snippet} */
function javascriptAlone(endpoint, index, query) {
  return `// Save this as query.mjs and run it with node.
// It uses fetch, since an AWS SDK that predates queryTexts leaves them out.
const key = process.env.SHEAF_ACCESS_KEY_ID + ":" + process.env.SHEAF_ACCESS_KEY_SECRET;
const response = await fetch(${stringify(`${endpoint}/${index.bucket}/?queryVectors`)}, {
  method: "POST",
  headers: {
    Authorization: "Basic " + Buffer.from(key).toString("base64"),
    "Content-Type": "application/json",
  },
  body: String.raw\`${rawBody(index, query).replaceAll("\n", "\n  ")}\`,
});
if (!response.ok) throw new Error(await response.text());
for (const hit of (await response.json()).vectors) console.dir(hit, { depth: null });
`;
}

/** @type {Snippet} */
export const javascript = (endpoint, index, query) =>
  (query.queryTexts ? javascriptAlone : javascriptWithSdk)(endpoint, index, query);
