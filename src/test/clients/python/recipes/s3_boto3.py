import boto3
from botocore.client import BaseClient


def connect(endpoint: str, key_id: str, secret: str) -> BaseClient:
    return boto3.client(
        "s3vectors",
        region_name="us-east-1",
        endpoint_url=endpoint,
        aws_access_key_id=key_id,
        aws_secret_access_key=secret,
    )
