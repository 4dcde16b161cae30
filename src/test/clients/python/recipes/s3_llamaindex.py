import os

import boto3
from llama_index.vector_stores.s3 import S3VectorStore


def create_store(endpoint: str, key_id: str, secret: str, bucket: str, dimension: int) -> S3VectorStore:
    os.environ["AWS_ENDPOINT_URL_S3VECTORS"] = endpoint  # The store has no endpoint argument.
    session = boto3.Session(aws_access_key_id=key_id, aws_secret_access_key=secret, region_name="us-east-1")
    return S3VectorStore.create_index_from_bucket(bucket, "chunks", dimension, sync_session=session)
