"""Fixtures for the server that .ci/steps/20-clients started."""

import json
import os
import socket
import subprocess
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from recipes import oss_local, s3_boto3


@dataclass(frozen=True)
class Server:
    endpoint: str
    account_id: str
    key_id: str
    secret: str
    data: Path
    logs: Path

    def oss(self):
        return oss_local.connect(self.endpoint, self.account_id, self.key_id, self.secret)

    def s3(self):
        return s3_boto3.connect(self.endpoint, self.key_id, self.secret)

    def command(self, *arguments):
        return [Path(os.environ["JAVA_HOME"], "bin", "java"), "-jar", os.environ["CLIENT_TEST_JAR"], *arguments]

    def keys(self, *arguments):
        return subprocess.check_output(self.command("keys", *arguments, "--data", self.data), text=True, timeout=120)

    def with_new_key(self, *flags):
        key = json.loads(self.keys("create", "--json", *flags))
        return replace(self, key_id=key["accessKeyId"], secret=key["accessKeySecret"])


@pytest.fixture(scope="session")
def server():
    return Server(
        os.environ["CLIENT_TEST_ENDPOINT"],
        os.environ["SHEAF_ACCOUNT_ID"],
        os.environ["SHEAF_ACCESS_KEY_ID"],
        os.environ["SHEAF_ACCESS_KEY_SECRET"],
        Path(os.environ["CLIENT_TEST_DATA"]),
        Path(os.environ["CLIENT_TEST_LOGS"]),
    )


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """Stands in for wildcard DNS under .test, and fails any client that reaches for another host."""
    look_up = socket.getaddrinfo

    def look_up_loopback(host, *arguments, **options):
        if host != "127.0.0.1" and not host.endswith("vectors.sheaf.test"):
            raise socket.gaierror(f"the tests do not resolve {host}")
        return look_up("127.0.0.1", *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", look_up_loopback)


@pytest.fixture(scope="session")
def oss(server):
    return server.oss()


@pytest.fixture(scope="session")
def s3(server):
    return server.s3()


@pytest.fixture
def name():
    """A bucket name that no other test uses."""
    return "py-" + uuid.uuid4().hex[:12]


@pytest.fixture
def bucket(s3, name):
    s3.create_vector_bucket(vectorBucketName=name)
    return name


@pytest.fixture
def index(s3, bucket):
    """An empty two-dimensional index, as the arguments that name it to boto3."""
    where = {"vectorBucketName": bucket, "indexName": "points"}
    s3.create_index(**where, dataType="float32", dimension=2, distanceMetric="euclidean")
    return where
