// A query as code that runs on its own. Each takes the access key from the environment.
import { queryBody } from "./api.js";
import { parse, pretty, stringify } from "./json.js";

/** @import { Index, Query } from "./api.js" */
/** @import { Json, JsonObject } from "./json.js" */

/** @typedef {(endpoint: string, index: Index, query: Query) => string} Snippet */

/** @param {Index} index */
function identity({ bucketArn }) {
  const [, , region, account] = bucketArn.split(":");
  return { region: JSON.stringify(region), account: JSON.stringify(account) };
}

/** @param {string} text */
const shellQuote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @type {Snippet} */
function curl(endpoint, index, query) {
  // No line of JSON can equal the here-document's end mark, and its quotes keep the shell from expanding anything.
  return `curl -sS ${shellQuote(`${endpoint}/${index.bucket}/?queryVectors`)} \\
  -u "$SHEAF_ACCESS_KEY_ID:$SHEAF_ACCESS_KEY_SECRET" \\
  -H 'Content-Type: application/json' \\
  --data-binary @- <<'JSON'
${pretty(queryBody(index, query))}
JSON
`;
}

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
  return `# Over TLS the OSS SDK needs wildcard DNS and a wildcard certificate, so this uses the standard library.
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
const python = (endpoint, index, query) =>
  (endpoint.startsWith("https:") ? pythonAlone : pythonWithSdk)(endpoint, index, query);

/** Go refuses a byte-order mark inside a source file. @param {string} text */
const goString = (text) => JSON.stringify(text).replaceAll("\ufeff", "\\ufeff");

/** @type {(value: Json) => string} */
function goLiteral(value) {
  if (value === null) return "nil";
  if (typeof value === "boolean") return String(value);
  if (typeof value === "string") return goString(value);
  if (Array.isArray(value)) return `[]any{${value.map(goLiteral).join(", ")}}`;
  if (!(value instanceof Map)) return `json.Number("${value.text}")`;
  return `map[string]any{${[...value].map(([name, field]) => `${goString(name)}: ${goLiteral(field)}`).join(", ")}}`;
}

/** @type {Snippet} */
function go(endpoint, index, query) {
  const { region, account } = identity(index);
  return `// go mod init query && go mod tidy && go run .
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/credentials"
	"github.com/aliyun/alibabacloud-oss-go-sdk-v2/oss/vectors"
)

func main() {
	config := oss.LoadDefaultConfig().
		WithCredentialsProvider(credentials.NewStaticCredentialsProvider(
			os.Getenv("SHEAF_ACCESS_KEY_ID"), os.Getenv("SHEAF_ACCESS_KEY_SECRET"))).
		WithRegion(${region}).
		WithAccountId(${account}).
		WithEndpoint(${goString(endpoint)}).
		WithUsePathStyle(true)

	result, err := vectors.NewVectorsClient(config).QueryVectors(context.Background(), &vectors.QueryVectorsRequest{
		Bucket:         oss.Ptr(${goString(index.bucket)}),
		IndexName:      oss.Ptr(${goString(index.name)}),
		QueryVector:    map[string]any{"float32": []float32{${pretty(query.vector).slice(1, -1)}}},
		TopK:           oss.Ptr(${query.topK}),${query.filter ? `\n\t\tFilter:         ${goLiteral(query.filter)},` : ""}
		ReturnDistance: oss.Ptr(${query.returnDistance}),
		ReturnMetadata: oss.Ptr(${query.returnMetadata}),
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, hit := range result.Vectors {
		if err := json.NewEncoder(os.Stdout).Encode(hit); err != nil {
			log.Fatal(err)
		}
	}
}
`;
}

export const SNIPPETS = { curl, Python: python, Go: go };
