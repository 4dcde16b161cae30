"""The OSS Python SDK: all 19 operations, its paginators and its typed errors."""

import json
import time
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from alibabacloud_oss_v2.exceptions import OperationError, ServiceError
from alibabacloud_oss_v2.vectors import models

from recipes.oss_additions import Index
from samples import keys_of, logged_request, points

ORIGIN = {"float32": [0, 0]}


@contextmanager
def refused(status, code):
    with pytest.raises(OperationError) as caught:
        yield
    error = caught.value.unwrap()
    assert isinstance(error, ServiceError)
    assert (error.status_code, error.code) == (status, code)
    assert len(error.request_id) == 24


def put_index(oss, bucket, name, **options):
    shape = {"data_type": "float32", "dimension": 2, "distance_metric": "euclidean", **options}
    oss.put_vector_index(models.PutVectorIndexRequest(bucket=bucket, index_name=name, **shape))


@pytest.fixture
def where(index):
    return {"bucket": index["vectorBucketName"], "index_name": index["indexName"]}


def test_buckets(server, oss, name):
    names = [f"{name}-{i}" for i in range(4)]
    for each in names:
        oss.put_vector_bucket(models.PutVectorBucketRequest(bucket=each))
    info = oss.get_vector_bucket(models.GetVectorBucketRequest(bucket=names[0])).bucket_info
    assert info.name.startswith("acs:ossvector:")
    assert info.name.endswith(f":{server.account_id}:{names[0]}")
    assert abs(info.creation_date - datetime.now(UTC)) < timedelta(minutes=10)

    pages = oss.list_vector_buckets_paginator().iter_page(models.ListVectorBucketsRequest(prefix=name, max_keys=2))
    assert [[each.name.split(":")[-1] for each in page.buckets] for page in pages] == [names[:2], names[2:]]

    for each in names:
        assert oss.delete_vector_bucket(models.DeleteVectorBucketRequest(bucket=each)).status_code == 204
    assert not oss.list_vector_buckets(models.ListVectorBucketsRequest(prefix=name)).buckets


def test_indexes(oss, bucket):
    metadata = {"nonFilterableMetadataKeys": ["text"]}
    for name in ["a1", "a2", "a3", "b1"]:
        put_index(oss, bucket, name, metadata=metadata)
    index = oss.get_vector_index(models.GetVectorIndexRequest(bucket=bucket, index_name="a1")).index
    expected = {"dimension": 2, "distanceMetric": "euclidean", "status": "enable", "metadata": metadata}
    expected["mode"] = "standard"
    assert {field: index[field] for field in expected} == expected

    request = models.ListVectorIndexesRequest(bucket=bucket, prefix="a", max_results=2)
    pages = oss.list_vector_indexes_paginator().iter_page(request)
    assert [[each["indexName"] for each in page.indexes] for page in pages] == [["a1", "a2"], ["a3"]]

    oss.delete_vector_index(models.DeleteVectorIndexRequest(bucket=bucket, index_name="a2"))
    left = oss.list_vector_indexes(models.ListVectorIndexesRequest(bucket=bucket)).indexes
    assert [each["indexName"] for each in left] == ["a1", "a3", "b1"]


def test_vectors(oss, where):
    vectors = points(10)
    oss.put_vectors(models.PutVectorsRequest(**where, vectors=vectors))
    request = models.GetVectorsRequest(**where, keys=["k03", "absent"], return_data=True, return_metadata=True)
    assert oss.get_vectors(request).vectors == [vectors[3]]

    request = models.ListVectorsRequest(**where, max_results=5, return_data=True, return_metadata=True)
    assert [page.vectors for page in oss.list_vectors_paginator().iter_page(request)] == [vectors[:5], vectors[5:]]
    halves = [oss.list_vectors(models.ListVectorsRequest(**where, segment_count=2, segment_index=i)) for i in (0, 1)]
    assert sorted(keys_of(halves[0].vectors + halves[1].vectors)) == keys_of(vectors)

    oss.delete_vectors(models.DeleteVectorsRequest(**where, keys=["k01"]))
    odd = {"even": {"$eq": False}}
    request = models.QueryVectorsRequest(**where, query_vector=ORIGIN, top_k=2, filter=odd, return_distance=True)
    assert oss.query_vectors(request).vectors == [{"key": "k03", "distance": 15}, {"key": "k05", "distance": 25}]


def test_a_burst_of_puts_is_paced_and_not_refused(oss, where):
    start = time.monotonic()
    for vector in points(30):
        oss.put_vectors(models.PutVectorsRequest(**where, vectors=[vector]))
    # Only a lower bound, which shows that the default cap of five a second was on.
    assert time.monotonic() - start > 3.5
    assert len(oss.list_vectors(models.ListVectorsRequest(**where)).vectors) == 30


def test_policy(oss, bucket, where):
    statement = {
        "Effect": "Deny",
        "Action": ["ossvector:PutVectors"],
        "Principal": ["*"],
        "Resource": [f"acs:ossvector:*:*:{bucket}/*"],
    }
    policy = json.dumps({"Version": "1", "Statement": [statement]}, indent=3)
    put = models.PutVectorsRequest(**where, vectors=points(1))

    oss.put_bucket_policy(models.PutBucketPolicyRequest(bucket=bucket, body=policy))
    assert oss.get_bucket_policy(models.GetBucketPolicyRequest(bucket=bucket)).body == policy
    with refused(403, "AccessDenied"):
        oss.put_vectors(put)
    with refused(400, "InvalidPolicyDocument"):
        oss.put_bucket_policy(models.PutBucketPolicyRequest(bucket=bucket, body='{"Statement": 1}'))

    oss.delete_bucket_policy(models.DeleteBucketPolicyRequest(bucket=bucket))
    with refused(404, "NoSuchBucketPolicy"):
        oss.get_bucket_policy(models.GetBucketPolicyRequest(bucket=bucket))
    assert oss.put_vectors(put).status_code == 200


def test_logging(server, oss, bucket, where):
    def settings():
        status = oss.get_bucket_logging(models.GetBucketLoggingRequest(bucket=bucket)).bucket_logging_status
        return status.logging_enabled.target_bucket, status.logging_enabled.target_prefix

    status = models.BucketLoggingStatus(models.LoggingEnabled(target_bucket="audit", target_prefix="python/"))
    oss.put_bucket_logging(models.PutBucketLoggingRequest(bucket=bucket, bucket_logging_status=status))
    assert settings() == ("audit", "python/")

    request_id = oss.put_vectors(models.PutVectorsRequest(**where, vectors=points(1))).request_id
    line = logged_request(server.logs, f"audit/python/{bucket}*", request_id)
    assert (line["operation"], line["index"], line["accessKeyId"]) == ("PutVectors", "points", server.key_id)

    oss.delete_bucket_logging(models.DeleteBucketLoggingRequest(bucket=bucket))
    assert settings() == (None, None)


def test_typed_errors(server, oss, bucket, where):
    about = models.GetVectorBucketRequest(bucket=bucket)
    with refused(403, "SignatureDoesNotMatch"):
        replace(server, secret="wrong").oss().get_vector_bucket(about)
    with refused(403, "InvalidAccessKeyId"):
        replace(server, key_id="unknown").oss().get_vector_bucket(about)
    with refused(404, "NoSuchBucket"):
        oss.get_vector_bucket(models.GetVectorBucketRequest(bucket="absent"))
    with refused(404, "NoSuchVectorIndex"):
        oss.get_vector_index(models.GetVectorIndexRequest(bucket=bucket, index_name="absent"))
    with refused(409, "BucketAlreadyExists"):
        oss.put_vector_bucket(models.PutVectorBucketRequest(bucket=bucket))
    with refused(409, "VectorBucketIndexAlreadyExist"):
        put_index(oss, bucket, "points")
    with refused(409, "VectorBucketNotEmpty"):
        oss.delete_vector_bucket(models.DeleteVectorBucketRequest(bucket=bucket))
    with refused(400, "VectorIndexParameterInvalid"):
        put_index(oss, bucket, "wide", dimension=4097)
    with refused(400, "InvalidArgument"):
        oss.query_vectors(models.QueryVectorsRequest(**where, query_vector=ORIGIN, top_k=101))


def test_the_recipe_for_the_additions(oss, where):
    oss.put_vectors(models.PutVectorsRequest(**where, vectors=points(25)))
    index = Index(oss, where["bucket"], where["index_name"])
    assert keys_of(index.list(prefix="k1", maxResults=3)) == [f"k{i}" for i in range(10, 20)]
    assert index.count() == 25
    assert index.count(prefix="k2", filter={"even": True}) == 3

    assert index.update({"k01": {"even": None, "loc": {"page": 3}}, "gone": {"n": 0}}) == ["gone"]
    patched = list(index.list(filter={"loc.page": 3}, returnData=True, returnMetadata=True))
    assert patched == [{"key": "k01", "data": {"float32": [3, 4]}, "metadata": {"n": 1, "loc": {"page": 3}}}]

    assert index.delete(keys=["k01"], filter={"even": True}) == 0
    assert index.delete(filter={"n": {"$gte": 20}}) == 5
    assert index.delete(prefix="k0") == 10
    with refused(400, "InvalidArgument"):
        index.delete(prefix="")
    assert index.count() == 10
