import { queryBody } from "../lib/api.js";
import { parse, pretty, stringify } from "../lib/json.js";
import { identity, S3_REGION, s3Request, squaredNote } from "./common.js";

/** @import { Json, JsonObject } from "../lib/json.js" */
/** @import { Snippet } from "./common.js" */

/** @type {(value: Json) => string} */
function pythonLiteral(value) {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(pythonLiteral).join(", ")}]`;
  if (!(value instanceof Map)) return stringify(value);
  return `{${[...value].map(([name, field]) => `${stringify(name)}: ${pythonLiteral(field)}`).join(", ")}}`;
}

/** @type {Snippet} */
function pythonWithSdk(endpoint, index, query) {
  const { region, account } = identity(index);
  return `# pip install alibabacloud-oss-v2
import os

import alibabacloud_oss_v2 as oss
import alibabacloud_oss_v2.vectors as vectors

config = oss.config.load_default()
config.credentials_provider = oss.credentials.StaticCredentialsProvider(
    os.environ["SHEAF_ACCESS_KEY_ID"], os.environ["SHEAF_ACCESS_KEY_SECRET"]
)
config.region = ${region}
config.account_id = ${account}
# The SDK puts the bucket in the host name. With Sheaf as its proxy, that name needs no DNS.
config.endpoint = ${stringify(endpoint)}
config.proxy_host = {"http": config.endpoint}

result = vectors.Client(config).query_vectors(
    vectors.models.QueryVectorsRequest(
        bucket=${stringify(index.bucket)},
        index_name=${stringify(index.name)},
        query_vector={"float32": ${pretty(query.vector)}},
        top_k=${query.topK},${query.filter ? `\n        filter=${pythonLiteral(query.filter)},` : ""}
        return_distance=${pythonLiteral(query.returnDistance)},
        return_metadata=${pythonLiteral(query.returnMetadata)},
    )
)
for hit in result.vectors:
    print(hit)
`;
}

/** @type {Snippet} */
function pythonAlone(endpoint, index, query) {
  const body = /** @type {JsonObject} */ (parse(stringify(queryBody(index, query))));
  const fields = [...body].map(([name, value]) => `    ${stringify(name)}: ${pythonLiteral(value)},`);
  const reason = query.queryTexts
    ? "The OSS SDK has no field for queryTexts"
    : "Over TLS the OSS SDK needs wildcard DNS and a wildcard certificate";
  return `# ${reason}, so this uses the standard library.
import base64
import json
import os
import sys
import urllib.error
import urllib.request

key = os.environ["SHEAF_ACCESS_KEY_ID"] + ":" + os.environ["SHEAF_ACCESS_KEY_SECRET"]
query = {
${fields.join("\n")}
}
request = urllib.request.Request(
    ${stringify(`${endpoint}/${index.bucket}/?queryVectors`)},
    data=json.dumps(query).encode(),
    headers={
        "Authorization": "Basic " + base64.b64encode(key.encode()).decode(),
        "Content-Type": "application/json",
    },
)
try:
    with urllib.request.urlopen(request) as response:
        for hit in json.load(response)["vectors"]:
            print(hit)
except urllib.error.HTTPError as error:
    sys.exit(error.read().decode())
`;
}

/**
 * The SDK would reach a TLS server as its proxy too, but without checking the certificate.
 * @type {Snippet}
 */
export const python = (endpoint, index, query) =>
  (query.queryTexts || endpoint.startsWith("https:") ? pythonAlone : pythonWithSdk)(endpoint, index, query);

/** @type {Snippet} */
export function boto3(endpoint, index, query) {
  const fields = [...s3Request(index, query)].map(([name, value]) => `    ${name}=${pythonLiteral(value)},`);
  return `# pip install --upgrade boto3
import os

import boto3

client = boto3.client(
    "s3vectors",
    region_name="${S3_REGION}",
    endpoint_url=${stringify(endpoint)},
    aws_access_key_id=os.environ["SHEAF_ACCESS_KEY_ID"],
    aws_secret_access_key=os.environ["SHEAF_ACCESS_KEY_SECRET"],
)
${squaredNote(index, "#")}result = client.query_vectors(
${fields.join("\n")}
)
for hit in result["vectors"]:
    print(hit)
`;
}
