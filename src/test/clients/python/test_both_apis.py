"""One set of data, policies and keys behind the two official Python clients."""

import json

import pytest
from alibabacloud_oss_v2.exceptions import OperationError
from alibabacloud_oss_v2.vectors import models
from botocore.exceptions import ClientError

from samples import points


@pytest.mark.parametrize("index_name", ["Q", "MixedCase"])
def test_s3_reaches_an_index_that_only_oss_could_name(oss, s3, bucket, index_name):
    where = {"bucket": bucket, "index_name": index_name}
    oss.put_vector_index(
        models.PutVectorIndexRequest(**where, data_type="float32", dimension=2, distance_metric="euclidean")
    )
    oss.put_vectors(models.PutVectorsRequest(**where, vectors=points(3)))
    # boto3 itself refuses a name of under three characters, but not an ARN.
    [listed] = s3.list_indexes(vectorBucketName=bucket)["indexes"]
    assert s3.list_vectors(indexArn=listed["indexArn"], returnData=True, returnMetadata=True)["vectors"] == points(3)


def test_oss_reaches_a_bucket_and_index_that_only_s3_could_name(oss, s3, name):
    bucket = name + "-" + "x" * 24
    s3.create_vector_bucket(vectorBucketName=bucket)
    where = {"vectorBucketName": bucket, "indexName": "2026.docs-v1"}
    s3.create_index(**where, dataType="float32", dimension=2, distanceMetric="euclidean")
    s3.put_vectors(**where, vectors=points(3))
    request = models.ListVectorsRequest(bucket, "2026.docs-v1", return_data=True, return_metadata=True)
    assert oss.list_vectors(request).vectors == points(3)


def test_a_policy_written_with_boto3_binds_the_oss_client(oss, s3, bucket, index):
    arn = s3.get_index(**index)["index"]["indexArn"]
    statement = {"Effect": "Deny", "Principal": "*", "Action": "s3vectors:DeleteIndex", "Resource": arn}
    s3.put_vector_bucket_policy(vectorBucketName=bucket, policy=json.dumps({"Statement": statement}))
    with pytest.raises(OperationError, match="AccessDenied"):
        oss.delete_vector_index(models.DeleteVectorIndexRequest(bucket=bucket, index_name="points"))


def test_a_key_works_from_its_creation_to_its_revocation(server, s3, bucket, index):
    s3.put_vectors(**index, vectors=points(1))
    reader = server.with_new_key("--read-only", bucket)
    reader_s3, reader_oss = reader.s3(), reader.oss()
    listing = models.ListVectorsRequest(bucket=bucket, index_name="points")
    assert reader_s3.list_vectors(**index)["vectors"] == reader_oss.list_vectors(listing).vectors == [{"key": "k00"}]
    assert [each["vectorBucketName"] for each in reader_s3.list_vector_buckets()["vectorBuckets"]] == [bucket]
    with pytest.raises(reader_s3.exceptions.AccessDeniedException):
        reader_s3.put_vectors(**index, vectors=points(1))

    server.keys("revoke", reader.key_id)
    with pytest.raises(ClientError, match="UnrecognizedClientException"):
        reader_s3.list_vectors(**index)
    with pytest.raises(OperationError, match="InvalidAccessKeyId"):
        reader_oss.list_vectors(listing)
