# The part of the OpenAPI description that neither the route tables nor schemas/ can tell. OpenApiDocument adds the rest.
openapi: 3.1.0
info:
  title: Sheaf
  description: |
    A vector bucket server. It serves the OSS Vectors and the S3 Vectors API on one port, over the same data.

    The OSS API names an operation in the query, and OpenAPI tells operations apart by path alone, so that part of the
    query is written into the path here. Bounds that are server settings are given in words, at their defaults.
servers:
  - url: /
tags:
  - name: oss
    description: The OSS Vectors API, with the bucket in the path. The SDKs put it in the host name instead.
  - name: s3
    description: The S3 Vectors API.
  - name: sheaf
    description: Sheaf's own routes.

paths:
  /-/healthy:
    get:
      operationId: healthy
      tags: [sheaf]
      summary: Whether the process serves requests
      security: []
      responses:
        "200": {description: It does., content: {text/plain: {schema: {type: string}}}}
  /-/ready:
    get:
      operationId: ready
      tags: [sheaf]
      summary: Whether the server should be sent requests
      security: []
      responses:
        "200": {description: It should., content: {text/plain: {schema: {type: string}}}}
        "503": {description: It should not. The body says why., content: {text/plain: {schema: {type: string}}}}
  /-/metrics:
    get:
      operationId: metrics
      tags: [sheaf]
      summary: Prometheus metrics
      description: Any key will do. With the setting public-metrics, none is needed.
      security: [{basic: []}]
      responses:
        "200": {description: The metrics., content: {text/plain: {schema: {type: string}}}}
        "403": {$ref: "#/components/responses/Oss403"}
  /-/console/:
    get:
      operationId: console
      tags: [sheaf]
      summary: The web console
      security: []
      responses:
        "200": {description: Its page., content: {text/html: {schema: {type: string}}}}
  /-/openapi.json:
    get:
      operationId: openApi
      tags: [sheaf]
      summary: This description
      security: []
      responses:
        "200":
          description: An OpenAPI 3.1 document.
          content: {application/json: {schema: {type: object, additionalProperties: true}}}

components:
  securitySchemes:
    basic:
      type: http
      scheme: basic
      description: An access key's id and secret. By default it is accepted over TLS or from loopback.
    ossSignature:
      type: apiKey
      in: header
      name: Authorization
      description: OSS Signature V4 (OSS4-HMAC-SHA256), for any region.
    s3Signature:
      type: apiKey
      in: header
      name: Authorization
      description: AWS Signature V4 (AWS4-HMAC-SHA256) for the service s3vectors, in any region.
  parameters:
    bucket: {name: bucket, in: path, required: true, description: The bucket's name., schema: {type: string}}
    resourceArn:
      {name: resourceArn, in: path, required: true, description: A bucket's or an index's ARN., schema: {type: string}}
  headers:
    requestId: {description: The id under which the server's log has the request., required: true, schema: {type: string}}
    retryAfter: {description: The seconds to wait before trying again., schema: {type: integer}}
    errorType: {description: The error's code., required: true, schema: {type: string}}

# The two sections below are read and removed.
x-statuses:
  "400": The request is malformed, wrong or past a limit.
  "402": A quota is reached, or the disk is full.
  "403": The credentials are missing or wrong, or do not permit this.
  "404": The bucket, the index or the policy does not exist.
  "408": The body stalled. Retry.
  "409": It exists already, is not empty, or is busy.
  "429": Writes come too fast. Nothing was written; retry.
  "500": A file is damaged, the disk is failing, or Sheaf has a fault.
  "503": The server is overloaded or stopping. Nothing was written; retry.
  "507": The disk is full. Reads and deletes still work.

# By operationId: what is laid over the generated operation.
x-operations:
  ossListVectorBuckets:
    parameters:
      - {name: prefix, in: query, description: Only names that start with it., schema: {type: string}}
      - {name: marker, in: query, description: Only names after it., schema: {type: string}}
      - {name: max-keys, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      - {name: x-oss-resource-group-id, in: header, description: Only buckets with this label., schema: {type: string}}
  ossPutVectorBucket:
    parameters:
      - {name: x-oss-resource-group-id, in: header, description: A label for the bucket., schema: {type: string}}
      - {name: x-oss-bucket-tagging, in: header, description: "Tags, as in a=1&b=2.", schema: {type: string}}
  ossPutBucketPolicy:
    requestBody:
      required: true
      description: A policy document.
      content: {application/json: {schema: {type: object, required: [Statement], additionalProperties: true}}}
  ossDeleteVectors:
    responses:
      "204":
        headers:
          x-sheaf-deleted-count:
            description: How many vectors a filter or a prefix deleted.
            schema: {type: integer}
  s3UntagResource:
    parameters:
      - {name: tagKeys, in: query, description: The tags to remove., schema: {type: array, items: {type: string}}}
