"""Holds /-/openapi.json against a validator, and against what the server really takes and sends."""

import json
import re
import time
from urllib.parse import quote

import pytest
import requests
from jsonschema import Draft202012Validator
from openapi_spec_validator import OpenAPIV31SpecValidator

from conftest import KEY_ID, SECRET

VECTORS = [
    {"key": "a", "data": {"float32": [1, 0]}, "metadata": {"year": 1979, "text": "red lentils"}},
    {"key": "b", "data": {"float32": [0, 1]}, "metadata": {"year": 2001, "text": "green peas"}},
]
SHAPE = {"dataType": "float32", "dimension": 2, "distanceMetric": "cosine"}
QUERY = {"queryVector": {"float32": [1, 0]}, "topK": 2, "returnDistance": True, "returnMetadata": True}
EVERYTHING = {"returnData": True, "returnMetadata": True}


class Client:
    """Knows only the description. Each request and each reply must fit it, with no field that it lacks."""

    def __init__(self, endpoint):
        self.endpoint = endpoint
        self.session = requests.Session()
        self.session.trust_env = False
        self.document = self.session.get(endpoint + "/-/openapi.json", timeout=60).json()
        self.operations = {
            operation["operationId"]: (method, path, operation)
            for path, item in self.document["paths"].items()
            for method, operation in item.items()
            if method != "parameters"
        }
        self.succeeded = set()

    def call(self, name, body=None, *, fails=None, secret=SECRET, query=None, **variables):
        method, path, operation = self.operations[name]
        if body is not None and not fails:
            self.check(body, operation["requestBody"]["content"]["application/json"]["schema"], closed=False)
        assert set(query or ()) <= {parameter["name"] for parameter in operation.get("parameters", ())}
        url = self.endpoint + re.sub(r"{(\w+)}", lambda variable: quote(variables[variable[1]], safe=""), path)
        auth = (KEY_ID, secret) if operation["security"] else None
        reply = self.session.request(method, url, json=body, params=query, auth=auth, timeout=60)

        assert reply.status_code == fails if fails else reply.ok, f"{name}: {reply.text}"
        described = self.resolved(operation["responses"][str(reply.status_code)])
        for header, about in described.get("headers", {}).items():
            assert header in reply.headers or not self.resolved(about).get("required"), f"{name}: {header}"
        assert bool(reply.content) == ("content" in described), name
        if not fails:
            self.succeeded.add(name)
        if not reply.content:
            return None
        kind = reply.headers["Content-Type"].split(";")[0]
        content = reply.json() if kind == "application/json" else reply.text
        self.check(content, described["content"][kind]["schema"], closed=True)
        return content

    def check(self, value, schema, *, closed):
        schemas = self.document["components"]["schemas"]
        root = schema | {"components": {"schemas": with_no_other_fields(schemas) if closed else schemas}}
        Draft202012Validator(root).validate(value)

    def resolved(self, part):
        if "$ref" not in part:
            return part
        kind, name = part["$ref"].split("/")[-2:]
        return self.document["components"][kind][name]

    def never_succeeded(self, tag):
        return {
            name for name, (_, _, operation) in self.operations.items() if tag in operation["tags"]
        } - self.succeeded


def with_no_other_fields(schema):
    if not isinstance(schema, dict):
        return schema
    default = {"additionalProperties": False} if schema.get("type") == "object" else {}
    return default | {keyword: with_no_other_fields(value) for keyword, value in schema.items()}


@pytest.fixture
def client(server):
    return Client(server.endpoint)


def test_it_is_valid_openapi(client):
    assert [error.message for error in OpenAPIV31SpecValidator(client.document).iter_errors()] == []


def test_the_oss_api_is_as_described(client):
    def call(name, body=None, bucket="described", **options):
        return client.call("oss" + name, body, bucket=bucket, **options)

    index = {"indexName": "points"}
    call("PutVectorBucket")
    call("PutVectorBucket", fails=409)
    call("GetVectorBucket")
    call("GetVectorBucket", bucket="absent", fails=404)
    call("GetVectorBucket", secret="wrong", fails=403)
    assert call("ListVectorBuckets", query={"max-keys": 1})["ListAllMyBucketsResult"]["NextMarker"]
    statement = {"Effect": "Deny", "Principal": ["123"], "Action": ["oss:PutVectors"], "Resource": ["*"]}
    call("PutBucketPolicy", {"Version": "1", "Statement": [statement]})
    call("GetBucketPolicy")
    call("DeleteBucketPolicy")
    target = {"TargetBucket": "logs", "TargetPrefix": "p", "LoggingRole": "role"}
    call("PutBucketLogging", {"BucketLoggingStatus": {"LoggingEnabled": target}})
    call("GetBucketLogging")
    call("DeleteBucketLogging")
    call("GetBucketLogging")
    call("PutVectorIndex", index | SHAPE | {"metadata": {"nonFilterableMetadataKeys": ["text"]}})
    call("GetVectorIndex", index)
    call("ListVectorIndexes", {})
    call("PutVectors", index | {"vectors": VECTORS})
    call("GetVectors", index | EVERYTHING | {"keys": ["a"]})
    assert call("ListVectors", index | EVERYTHING | {"maxResults": 1})["nextToken"]
    assert call("QueryVectors", index | QUERY | {"filter": {"year": {"$lt": 2000}}})["vectors"]
    call("QueryVectors", index | QUERY | {"topK": 0}, fails=400)
    add_text_search(call, index, lambda: call("GetVectorIndex", index)["index"]["metadata"])
    call("CountVectors", index)
    assert call("UpdateVectors", index | {"vectors": [{"key": "c", "metadata": {"year": 1}}]})["missingKeys"]
    call("DeleteVectors", index | {"keys": ["a"]})
    call("DeleteVectorIndex", index)
    call("DeleteVectorBucket")

    call("GetClusterStatus", fails=400)
    # ClusterServerTest holds its reply against the schema.
    assert client.never_succeeded("oss") == {"ossGetClusterStatus"}


def test_the_s3_api_is_as_described(client):
    def call(name, body=None, **options):
        return client.call("s3" + name, body, **options)

    bucket = {"vectorBucketName": "described-s3"}
    index = bucket | {"indexName": "points"}
    arn = call("CreateVectorBucket", bucket)["vectorBucketArn"]
    call("CreateVectorBucket", bucket, fails=409)
    call("GetVectorBucket", bucket)
    call("GetVectorBucket", bucket, secret="wrong", fails=403)
    assert call("ListVectorBuckets", {"maxResults": 1})["nextToken"]
    call("PutVectorBucketDefaultIndexMode", bucket | {"defaultIndexMode": "ENHANCED"})
    statement = {"Effect": "Deny", "Principal": {"AWS": "123"}, "Action": "s3vectors:PutVectors", "Resource": "*"}
    call("PutVectorBucketPolicy", bucket | {"policy": json.dumps({"Version": "2012-10-17", "Statement": [statement]})})
    call("GetVectorBucketPolicy", bucket)
    call("DeleteVectorBucketPolicy", bucket)
    call("GetVectorBucketLogging", bucket)
    status = {"loggingEnabled": {"targetBucket": "logs", "targetPrefix": "p"}}
    call("PutVectorBucketLogging", bucket | {"vectorBucketLoggingStatus": status})
    call("GetVectorBucketLogging", bucket)
    call("TagResource", {"tags": {"team": "search"}}, resourceArn=arn)
    assert call("ListTagsForResource", resourceArn=arn)["tags"]
    call("UntagResource", resourceArn=arn, query={"tagKeys": ["team"]})
    call("GetIndex", index, fails=404)
    call("CreateIndex", index | SHAPE | {"metadataConfiguration": {"nonFilterableMetadataKeys": ["text"]}})
    call("ListIndexes", bucket)
    call("UpdateIndexMode", index | {"indexMode": "ENHANCED"})
    call("PutVectors", index | {"vectors": VECTORS})
    add_text_search(call, index, lambda: call("GetIndex", index)["index"]["metadataConfiguration"])
    call("GetVectors", index | EVERYTHING | {"keys": ["a"]})
    assert call("ListVectors", index | EVERYTHING | {"maxResults": 1})["nextToken"]
    call("QueryVectors", index | QUERY | {"topK": 0}, fails=400)
    call("DeleteVectors", index | {"keys": ["a"]})
    call("DeleteIndex", index)
    call("DeleteVectorBucket", bucket)

    assert client.never_succeeded("s3") == set()


def add_text_search(call, index, configuration):
    key = {"metadataKey": "text"}
    call("UpdateMetadataConfiguration", index | {"add": {"textSearchConfigurations": [key | {"language": "en"}]}})
    deadline = time.monotonic() + 60
    while configuration()["textSearchConfigurations"][0]["status"] != "ACTIVE":
        assert time.monotonic() < deadline
        time.sleep(0.1)
    hits = call("QueryVectors", index | QUERY | {"queryTexts": [key | {"text": "lentils"}], "returnScores": True})
    assert set(hits["vectors"][0]["scores"]) == {"bm25Scores", "fused", "vectorDistance"}


def test_sheafs_own_routes_are_as_described(client):
    for name in client.never_succeeded("sheaf"):
        client.call(name)
    client.call("metrics", secret="wrong", fails=403)


def test_every_route_that_the_server_offers_when_asked_for_another_is_described(client):
    def refusal(path):
        return client.session.get(client.endpoint + path, auth=(KEY_ID, SECRET), timeout=60).json()["Error"]["Message"]

    subresources = refusal("/demo/?unknown").split("This server has: ")[1].rstrip(".").split(", ")
    own = re.findall(r"/-/[\w./]*[\w/]", refusal("/-/unknown").split("own routes are")[1])

    paths = client.document["paths"]
    assert set(subresources) == {path.partition("?")[2] for path in paths if "?" in path}
    assert set(own) == {path for path in paths if path.startswith("/-/")}
