import alibabacloud_oss_v2 as oss
import alibabacloud_oss_v2.vectors as oss_vectors


def connect(endpoint: str, account_id: str, key_id: str, secret: str) -> oss_vectors.Client:
    config = oss.Config(
        region="cn-hangzhou",
        endpoint=endpoint,
        proxy_host={"http": endpoint},  # Sheaf is its own proxy, so no bucket's host name is looked up.
        account_id=account_id,
        credentials_provider=oss.credentials.StaticCredentialsProvider(key_id, secret),
    )
    return oss_vectors.Client(config)
