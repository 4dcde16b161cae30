"""boto3: every operation in its service model, its paginators and its typed errors."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from botocore.exceptions import ClientError

from samples import keys_of, logged_request, points

ORIGIN = {"float32": [0, 0]}
SHAPE = {"dataType": "float32", "dimension": 2, "distanceMetric": "cosine"}


def buckets(server, s3, name):
    names = [f"{name}-{i}" for i in range(4)]
    arns = [s3.create_vector_bucket(vectorBucketName=each)["vectorBucketArn"] for each in names]
    assert arns[0] == f"arn:aws:s3vectors:us-east-1:{server.account_id[-12:]}:bucket/{names[0]}"
    s3.put_vector_bucket_default_index_mode(vectorBucketArn=arns[0], defaultIndexMode="ENHANCED")
    bucket = s3.get_vector_bucket(vectorBucketArn=arns[0])["vectorBucket"]
    assert (bucket["vectorBucketName"], bucket["defaultIndexMode"]) == (names[0], "ENHANCED")
    assert abs(bucket["creationTime"] - datetime.now(UTC)) < timedelta(minutes=10)

    pages = s3.get_paginator("list_vector_buckets").paginate(prefix=name, PaginationConfig={"PageSize": 2})
    assert [[each["vectorBucketArn"] for each in page["vectorBuckets"]] for page in pages] == [arns[:2], arns[2:]]
    for each in names:
        s3.delete_vector_bucket(vectorBucketName=each)
    assert s3.list_vector_buckets(prefix=name)["vectorBuckets"] == []


def indexes(s3, bucket):
    metadata = {"nonFilterableMetadataKeys": ["_page_content", "source-text"]}
    arns = [
        s3.create_index(vectorBucketName=bucket, indexName=name, **SHAPE, metadataConfiguration=metadata)["indexArn"]
        for name in ["docs.v1", "docs.v2", "docs.v3"]
    ]
    s3.update_index_mode(indexArn=arns[0], indexMode="ENHANCED")
    index = s3.get_index(indexArn=arns[0])["index"]
    expected = {**SHAPE, "indexName": "docs.v1", "metadataConfiguration": metadata, "indexMode": "ENHANCED"}
    assert {field: index[field] for field in expected} == expected
    added = s3.update_metadata_configuration(indexArn=arns[0], add={"textSearchConfigurations": [{"metadataKey": "a"}]})
    assert added["indexArn"] == arns[0]

    s3.delete_index(indexArn=arns[1])
    paginator = s3.get_paginator("list_indexes")
    pages = paginator.paginate(vectorBucketName=bucket, prefix="docs", PaginationConfig={"PageSize": 1})
    assert [[each["indexArn"] for each in page["indexes"]] for page in pages] == [[arns[0]], [arns[2]]]


def vectors(s3, index):
    written = points(10)
    s3.put_vectors(**index, vectors=written)
    everything = {"returnData": True, "returnMetadata": True}
    assert s3.get_vectors(**index, keys=["k03", "absent", "k03"], **everything)["vectors"] == [written[3]]
    pages = s3.get_paginator("list_vectors").paginate(**index, **everything, PaginationConfig={"PageSize": 5})
    assert [page["vectors"] for page in pages] == [written[:5], written[5:]]

    s3.delete_vectors(**index, keys=["k01"])
    answer = s3.query_vectors(**index, queryVector=ORIGIN, topK=2, filter={"even": False}, returnDistance=True)
    assert answer["vectors"] == [{"key": "k03", "distance": 225}, {"key": "k05", "distance": 625}]
    assert answer["distanceMetric"] == "euclidean"


def tags(s3, index):
    bucket_arn = s3.get_vector_bucket(vectorBucketName=index["vectorBucketName"])["vectorBucket"]["vectorBucketArn"]
    index_arn = s3.create_index(vectorBucketArn=bucket_arn, indexName="tagged", **SHAPE, tags={"a": "1"})["indexArn"]
    for arn, first in [(bucket_arn, {}), (index_arn, {"a": "1"})]:
        s3.tag_resource(resourceArn=arn, tags={"z z+/=": "x", "團隊": "", "kept": "y"})
        s3.untag_resource(resourceArn=arn, tagKeys=["團隊", "z z+/="])
        assert s3.list_tags_for_resource(resourceArn=arn)["tags"] == {**first, "kept": "y"}


def policy(s3, bucket, index):
    statement = {"Effect": "Deny", "Principal": "*", "Action": "s3vectors:List*", "Resource": "*"}
    text = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
    s3.put_vector_bucket_policy(vectorBucketName=bucket, policy=text)
    assert s3.get_vector_bucket_policy(vectorBucketName=bucket)["policy"] == text
    with pytest.raises(s3.exceptions.AccessDeniedException):
        s3.list_vectors(**index)
    s3.delete_vector_bucket_policy(vectorBucketName=bucket)
    with pytest.raises(s3.exceptions.NotFoundException):
        s3.get_vector_bucket_policy(vectorBucketName=bucket)


def logging(server, s3, bucket):
    key_format = {"partitionedPrefix": {"partitionDateSource": "EventTime"}}
    status = {"loggingEnabled": {"targetBucket": "audit", "targetPrefix": "s3/", "targetObjectKeyFormat": key_format}}
    s3.put_vector_bucket_logging(vectorBucketName=bucket, vectorBucketLoggingStatus=status)
    answer = s3.get_vector_bucket_logging(vectorBucketName=bucket)
    assert answer["vectorBucketLoggingStatus"] == status
    line = logged_request(server.logs, f"audit/s3/{bucket}*", answer["ResponseMetadata"]["RequestId"])
    assert (line["api"], line["operation"], line["status"]) == ("s3", "GetVectorBucketLogging", 200)
    s3.put_vector_bucket_logging(vectorBucketName=bucket, vectorBucketLoggingStatus={})
    assert s3.get_vector_bucket_logging(vectorBucketName=bucket)["vectorBucketLoggingStatus"] == {}


def test_every_operation(server, name, bucket, index):
    s3 = server.s3()
    called = set()
    s3.meta.events.register("before-call.*.*", lambda model, **_: called.add(model.name))
    buckets(server, s3, name + "-new")
    indexes(s3, bucket)
    vectors(s3, index)
    tags(s3, index)
    policy(s3, bucket, index)
    logging(server, s3, bucket)
    assert called == set(s3.meta.service_model.operation_names)


def test_a_large_top_k_arrives_in_one_page(s3, index):
    s3.put_vectors(**index, vectors=points(250))
    pages = s3.get_paginator("query_vectors").paginate(**index, queryVector=ORIGIN, topK=200)
    assert [keys_of(page["vectors"]) for page in pages] == [keys_of(points(200))]


def test_typed_errors(server, s3, bucket, index):
    with pytest.raises(s3.exceptions.NotFoundException):
        s3.get_index(vectorBucketName=bucket, indexName="absent")
    with pytest.raises(s3.exceptions.ConflictException):
        s3.create_index(**index, **SHAPE)
    with pytest.raises(s3.exceptions.ConflictException):
        s3.delete_vector_bucket(vectorBucketName=bucket)
    with pytest.raises(s3.exceptions.ValidationException, match="k00"):
        s3.put_vectors(**index, vectors=[{"key": "k00", "data": {"float32": [1]}}])
    with pytest.raises(s3.exceptions.ValidationException):
        s3.put_vectors(**index, vectors=[{"key": "k00", "data": {"float32": [1, float("nan")]}}])
    with pytest.raises(s3.exceptions.ValidationException):
        s3.put_vectors(**index, vectors=[{"key": "k00", "data": ORIGIN, "metadata": {"n": float("nan")}}])
    with pytest.raises(ClientError, match="InvalidSignatureException"):
        replace(server, secret="wrong").s3().list_vector_buckets()
