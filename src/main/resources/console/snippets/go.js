import { pretty } from "../lib/json.js";
import { identity, rawBody } from "./common.js";

/** @import { Json } from "../lib/json.js" */
/** @import { Snippet } from "./common.js" */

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
function goWithSdk(endpoint, index, query) {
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

/** @type {Snippet} */
function goAlone(endpoint, index, query) {
  return `// The OSS SDK has no field for queryTexts, so this uses the standard library.
package main

import (
	"io"
	"log"
	"net/http"
	"os"
	"strings"
)

const query = \`${rawBody(index, query)}\`

func main() {
	request, err := http.NewRequest("POST", ${goString(`${endpoint}/${index.bucket}/?queryVectors`)}, strings.NewReader(query))
	if err != nil {
		log.Fatal(err)
	}
	request.SetBasicAuth(os.Getenv("SHEAF_ACCESS_KEY_ID"), os.Getenv("SHEAF_ACCESS_KEY_SECRET"))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	if _, err := io.Copy(os.Stdout, response.Body); err != nil {
		log.Fatal(err)
	}
	if response.StatusCode != http.StatusOK {
		log.Fatal(response.Status)
	}
}
`;
}

/** @type {Snippet} */
export const go = (endpoint, index, query) => (query.queryTexts ? goAlone : goWithSdk)(endpoint, index, query);
