"""The production recipe: wildcard names and a wildcard certificate, against a second server."""

import json
import os
import subprocess
import time

import pytest
from alibabacloud_oss_v2.vectors import models

from recipes import oss_production, s3_boto3

HOST = "vectors.sheaf.test"


@pytest.fixture
def endpoint(server, tmp_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = f"openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN={HOST}".split()
    names = f"subjectAltName=DNS:{HOST},DNS:*.{HOST}"
    subprocess.run([*request, "-addext", names, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    monkeypatch.setenv("AWS_CA_BUNDLE", str(certificate))
    # On the same store, this server would take over from the first.
    if store := os.environ.get("SHEAF_STORE_URL"):
        monkeypatch.setenv("SHEAF_STORE_URL", f"{store}-tls")

    flags = ["--data", tmp_path / "data", "--port", "0", "--tls-certificate", certificate, "--tls-key", key]
    announcement = tmp_path / "data" / "server.json"
    with subprocess.Popen(server.command("serve", *flags)) as process:
        try:
            deadline = time.monotonic() + 120
            while not announcement.exists():
                assert process.poll() is None, "the server exited"
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.05)
            yield json.loads(announcement.read_text())["endpoint"].replace("127.0.0.1", HOST)
        finally:
            process.kill()


def test_both_apis_over_tls(server, endpoint):
    oss = oss_production.connect(endpoint, server.account_id, server.key_id, server.secret)
    oss.put_vector_bucket(models.PutVectorBucketRequest(bucket="docs"))
    listed = s3_boto3.connect(endpoint, server.key_id, server.secret).list_vector_buckets()
    assert [bucket["vectorBucketName"] for bucket in listed["vectorBuckets"]] == ["docs"]
