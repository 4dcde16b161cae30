"""The recipe of docs/clients.md for programs that, like the OSS SDK's samples, take only an endpoint."""

import re
import socket
import subprocess
import sys

import alibabacloud_oss_v2 as oss
import alibabacloud_oss_v2.vectors as oss_vectors
import pytest

from conftest import ACCOUNT_ID, KEY_ID, ROOT, SECRET

SECTION = re.search(r"\n### The vendor's samples\n(.*?)\n## ", (ROOT / "docs/clients.md").read_text(), re.DOTALL)[1]

# It is configured as the samples are: defaults, credentials from the environment, and four flags.
SAMPLE = """
import argparse, socket
import alibabacloud_oss_v2 as oss
import alibabacloud_oss_v2.vectors as vectors

look_up = socket.getaddrinfo
def loopback_only(host, *arguments, **options):
    assert host == "127.0.0.1", host
    return look_up(host, *arguments, **options)
socket.getaddrinfo = loopback_only

flags = argparse.ArgumentParser()
for flag in ("--region", "--endpoint", "--account_id", "--bucket"):
    flags.add_argument(flag, required=True)
given = flags.parse_args()
config = oss.config.load_default()
config.credentials_provider = oss.credentials.EnvironmentVariableCredentialsProvider()
config.region, config.endpoint, config.account_id = given.region, given.endpoint, given.account_id

client, models = vectors.Client(config), vectors.models
index = {"bucket": given.bucket, "index_name": "points"}
client.put_vector_bucket(models.PutVectorBucketRequest(bucket=given.bucket))
client.put_vector_index(
    models.PutVectorIndexRequest(**index, dimension=2, data_type="float32", distance_metric="cosine")
)
client.put_vectors(models.PutVectorsRequest(**index, vectors=[{"key": "north", "data": {"float32": [0, 1]}}]))
print(client.query_vectors(models.QueryVectorsRequest(**index, query_vector={"float32": [0, 2]}, top_k=1)).vectors)
print([bucket.name for bucket in client.list_vector_buckets(models.ListVectorBucketsRequest()).buckets])
"""


def test_the_recipe_runs_a_program_that_knows_nothing_of_sheaf(server, client_environment, tmp_path):
    recipe = re.search(r"```sh\n(.*?)```", SECTION, re.DOTALL)[1].replace("http://127.0.0.1:9400", server.endpoint)
    (tmp_path / re.search(r"python (\S+\.py)", recipe)[1]).write_text(SAMPLE)

    done = subprocess.run(
        ["bash", "-ec", recipe.replace("python ", f"'{sys.executable}' ")],
        env=client_environment,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=120,
    )

    assert done.returncode == 0, done.stderr
    assert "north" in done.stdout
    assert f"{ACCOUNT_ID}:films" in done.stdout


def test_without_it_the_error_is_the_quoted_one(monkeypatch):
    def unknown(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    # No name is really looked up, and nothing is sent.
    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    monkeypatch.setenv("no_proxy", "*")
    config = oss.Config(
        region="cn-hangzhou",
        endpoint="http://127.0.0.1:9400",
        account_id=ACCOUNT_ID,
        credentials_provider=oss.credentials.StaticCredentialsProvider(KEY_ID, SECRET),
        retry_max_attempts=1,
    )

    with pytest.raises(oss.exceptions.OperationError) as failure:
        oss_vectors.Client(config).put_vector_bucket(oss_vectors.models.PutVectorBucketRequest(bucket="films"))

    assert re.search(r"```text\n(Failed to resolve .*)\n```", SECTION)[1] in str(failure.value).replace("\\'", "'")
