import { stringify, Verbatim } from "../lib/json.js";
import { S3_REGION, s3Request, squaredNote } from "./common.js";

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
export function javascript(endpoint, index, query) {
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
