from langchain_aws.vectorstores import AmazonS3Vectors
from langchain_core.embeddings import Embeddings


def open_store(endpoint: str, key_id: str, secret: str, bucket: str, embedding: Embeddings) -> AmazonS3Vectors:
    return AmazonS3Vectors(
        vector_bucket_name=bucket,
        index_name="chunks",  # The first add creates it.
        embedding=embedding,
        region_name="us-east-1",
        endpoint_url=endpoint,
        aws_access_key_id=key_id,
        aws_secret_access_key=secret,
    )
